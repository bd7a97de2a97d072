"""The symbols that the derivations share."""

import sympy as sp

mu = sp.Symbol("mu", positive=True)  # gravitational parameter
Re = sp.Symbol("Re", positive=True)  # reference radius of the gravity field
S = sp.Symbol("S", positive=True)  # radius of the blocking sphere

a = sp.Symbol("a", positive=True)  # semi-major axis
e = sp.Symbol("e", nonnegative=True)  # eccentricity
i = sp.Symbol("i", real=True)  # inclination
raan = sp.Symbol("Omega", real=True)  # right ascension of the ascending node
argp = sp.Symbol("omega", real=True)  # argument of periapsis
M = sp.Symbol("M", real=True)  # mean anomaly

q = sp.Symbol("q", positive=True)  # periapsis distance
f = sp.Symbol("f", real=True)  # true anomaly
u = sp.Symbol("u", real=True)  # argument of latitude, f + ω
r = sp.Symbol("r", positive=True)  # distance from the centre
sin_lat = sp.Symbol("sin_lat", real=True)  # sine of the latitude

# Shorthands. Results keep them, as textbooks do; `in_elements` writes them out.
n = sp.Symbol("n", positive=True)  # unperturbed mean motion
p = sp.Symbol("p", positive=True)  # semi-latus rectum
eta = sp.Symbol("eta", positive=True)
SHORTHANDS = {n: sp.sqrt(mu / a**3), p: a * (1 - e**2), eta: sp.sqrt(1 - e**2)}


def in_elements(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace(SHORTHANDS)


def zonal_coefficient(degree: int) -> sp.Symbol:
    return sp.Symbol(f"J{degree}", real=True)


def vector(suffix: str = "", prefix: str = "") -> sp.Matrix:
    """A column of three real symbols, such as x1, y1, z1 or vx, vy, vz."""
    return sp.Matrix([sp.Symbol(f"{prefix}{axis}{suffix}", real=True) for axis in "xyz"])
