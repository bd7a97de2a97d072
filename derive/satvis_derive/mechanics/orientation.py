"""The orbit's plane in space, from three rotations."""

import sympy as sp


def to_inertial(perifocal: sp.Matrix, i: sp.Expr, raan: sp.Expr, argp: sp.Expr) -> sp.Matrix:
    """Turn a vector about the orbit's pole, the line of nodes, then the body's pole."""
    # Applied to the vector one at a time: multiplying the matrices first costs more operations.
    return sp.rot_ccw_axis3(raan) * (sp.rot_ccw_axis1(i) * (sp.rot_ccw_axis3(argp) * perifocal))


def perifocal_axes(i: sp.Expr, raan: sp.Expr, argp: sp.Expr) -> tuple[sp.Matrix, sp.Matrix]:
    """P, towards periapsis, and Q, a right angle ahead of it."""
    return (
        to_inertial(sp.Matrix([1, 0, 0]), i, raan, argp),
        to_inertial(sp.Matrix([0, 1, 0]), i, raan, argp),
    )


def sine_of_latitude(i: sp.Expr, argument_of_latitude: sp.Expr) -> sp.Expr:
    direction, _ = perifocal_axes(i, sp.S.Zero, argument_of_latitude)
    return direction[2]


def plane_angles(position: sp.Matrix, velocity: sp.Matrix) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Inclination, node and argument of latitude.

    An equatorial orbit has no node. Any serves, since the last angle is measured from it.
    """
    pole = position.cross(velocity)
    i = sp.atan2(sp.sqrt(pole[0] ** 2 + pole[1] ** 2), pole[2], evaluate=False)
    raan = sp.atan2(pole[0], -pole[1], evaluate=False)
    tilt, turn = sp.symbols("tilt turn", real=True)
    node, ahead = perifocal_axes(tilt, turn, sp.S.Zero)
    from_node = sp.atan2(position.dot(ahead), position.dot(node), evaluate=False)
    with sp.evaluate(False):  # or SymPy rewrites cos(atan2(y, x)) as a ratio that can be 0/0
        return i, raan, from_node.xreplace({tilt: i, turn: raan})
