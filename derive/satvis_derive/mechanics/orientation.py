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


def sine_of_latitude(i: sp.Expr, u: sp.Expr) -> sp.Expr:
    direction, _ = perifocal_axes(i, sp.S.Zero, u)
    return direction[2]


def polar_position(r: sp.Expr, i: sp.Expr, raan: sp.Expr, u: sp.Expr) -> sp.Matrix:
    """The point at distance r, the angle u past the ascending node."""
    return to_inertial(sp.Matrix([r, 0, 0]), i, raan, u)


def plane_angles(position: sp.Matrix, velocity: sp.Matrix) -> tuple[sp.Expr, sp.Expr]:
    """Inclination and node.

    An equatorial orbit has no node. Any serves, since the argument of latitude starts from it.
    """
    pole = position.cross(velocity)
    i = sp.atan2(sp.sqrt(pole[0] ** 2 + pole[1] ** 2), pole[2], evaluate=False)
    return i, sp.atan2(pole[0], -pole[1], evaluate=False)


def argument_of_latitude(position: sp.Matrix, i: sp.Expr, raan: sp.Expr) -> sp.Expr:
    node, ahead = perifocal_axes(i, raan, sp.S.Zero)
    return sp.atan2(position.dot(ahead), position.dot(node), evaluate=False)
