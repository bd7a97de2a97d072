"""The numbers behind the promise: nothing deeper than 0.1 m is lost, edges are right to 1 ms."""

# A circular low orbit fits a segment to a fraction of a millimetre. Longer segments would be
# halved for many real orbits, and halved segments take the slow path.
SEGMENT_S = 360.0

# Error allowed in one satellite's fit, as its effect on the ray's height. It is judged by the
# last term kept, which overstates the error of smooth motion some fiftyfold.
FIT_KM = 5e-6
# A series over a panel of segments stands in for the propagator if its last terms are this small.
PANEL_SEGMENTS = 8
PANEL_KM = 5e-7
# Ties count as in view: distance limits are eased by this, so that a pair that sits exactly on
# one does not flicker with rounding.
TIE_KM = 1e-7
TIE_DEG = 1e-8
# A satellite within this of the blocking surface counts as inside it.
SURFACE_KM = 1e-5

# The most that a margin's own uncertainty may move an edge.
EDGE_S = 2e-4
# Pieces and cells shorter than this are not halved again: a true jump ends here.
SHORTEST_S = 2e-4
# Newton's method counts as converged once its step is below this share of the cell. The error
# that remains is of the order of the step's square.
NEWTON_STEPS = 3
NEWTON_CONVERGED = 5e-5

# A margin sampled on a cell is trusted to this many times its last two Chebyshev terms.
TAIL_FACTOR = 4.0
# The elevation over a whole segment is as smooth as the orbit, which the fit has vouched for. Its
# terms then fall so fast that the last but one counts for this little.
SMOOTH_TAIL = (1 / 16, TAIL_FACTOR)
# A margin has few roots in a segment. Halving that goes on beyond this is chasing rounding noise.
MOST_HALVINGS = 1000

# Relative rounding allowed for in the float32 screen: 16 units in the last place.
SCREEN_ROUNDING = 2.0**-19
