"""The numbers behind the promise for conditions."""

from satvis_runtime.search import tolerances

NEWTON_STEPS = 3
SHORTEST_S = tolerances.SHORTEST_S
# A margin is trusted to this many times its last Chebyshev terms. Two serve for a polynomial in the
# tracks. But in a close approach a length has all but a corner, at which both can vanish by chance.
TAIL_FACTOR = tolerances.TAIL_FACTOR
TAIL_TERMS, LONG_TAIL_TERMS = 2, 4
# A root is taken at the middle of a bracket no wider than this, and never quite without width.
# The bracket is four times as wide as the margin's band allows the root to be from there.
ROOT_S = 2e-3
# In a short cell it must be narrower still, or a root next to an end would leave a sliver there.
ROOT_SHARE, EXACT_S = 1 / 64, 5e-5
LEAST_REACH = 1e-9
# Two roots this close are the same one. A root on a part's edge is cut down to a shortest cell,
# which may get either sign, so this must cover that cell.
SNAP_S = SHORTEST_S
# The compiled sieve halves a polynomial without new samples, while it is this many bands large.
CLEAR_BANDS = 16.0
# A margin that cannot ripple has one root in a bracket of up to this share of its cell. There the
# compiled sieve tries Newton's method on the margin itself, until a step is below EXACT_S.
LONE_ROOT_SHARE = 1 / 8
POLISHING_STEPS = 3

# Errors of the fits. A margin that they could move to zero throughout a cell is a tie.
NOISE_KM = 1e-6
NOISE_KM_S = 1e-9
LASTING_TIE_S = 60.0  # a briefer one is only a slow crossing, and not worth a notice
BRIEF_S = 1.0  # a shorter cell that can be solved is solved, however small its margin

# A margin that needs more cuts in one segment is too rough. Once it has been so a few times in a
# strip, it gets next to none, so that the search ends in good time.
MOST_CUTS = 1000
MOST_ROUGH_CELLS = 16
FEWEST_CUTS = 4

# Under light time, a polynomial is carried on beyond its piece by up to this share of its length.
LONGEST_DELAY = 1 / 30
