"""The rows of the table on which forces are evaluated. Each column is one node of one step."""

# The first row of each quantity. The first seven are the kernels' arguments, in their order, but
# position and velocity are inertial here. Matrices lie row by row, and turn inertial vectors.
POSITION, VELOCITY, TIME, SUN, MOON, RADIATION, DRAG = 0, 3, 6, 7, 10, 13, 14
TO_TEME, TO_BODY = 15, 24
FIELD, ACCELERATION = 33, 36  # results, which are inertial; the second includes the first
ROWS = 39
