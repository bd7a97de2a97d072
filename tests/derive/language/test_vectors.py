import pytest
import sympy as sp

from satvis_derive.language.syntax import FormulaError
from satvis_derive.language.vectors import parse_value

NAMES = {
    "u": sp.Matrix([3, 0, 4]),
    "w": sp.Matrix([0, 2, 0]),
    "tilt_deg": sp.Integer(30),
    "x": sp.Symbol("x", real=True),
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 * u / norm(u) - w", sp.Matrix([6, -10, 8]) / 5),
        ("cross(u, w)", sp.Matrix([-8, 0, 6])),
        ("dot(u, -u + w)", -25),
        ("angle_deg(u, w)", 90),
        ("max(1, 2, min(5, 3)) + log10(10)", 4),
        ("sin(tilt_deg * pi/180)", sp.S.Half),
        ("cos(0.0175 * tilt_deg)", sp.cos(sp.Rational(21, 40))),
    ],
)
def test_values(text, expected):
    assert parse_value(text, NAMES) == expected


@pytest.mark.parametrize(
    ("text", "message", "place"),
    [
        ("1 + sqrt(u)", "a vector, where a number belongs", "u"),
        ("x / u", "a vector, where a number belongs", "u"),
        ("u**2", "a vector, where a number belongs", "u"),
        ("1 + u", "cannot be added", "u"),
        ("x + u * w", "Write dot", "u * w"),
        ("norm(2 * x)", "a number, where a vector belongs", "2 * x"),
        ("sin(tilt_deg)", "takes radians", "tilt_deg"),
        ("cos(90 - angle_deg(u, w) / 2)", "takes radians", "90 - angle_deg(u, w) / 2"),
        ("tan(45)", "takes radians", "45"),
        ("log10(-x**2)", "above zero", "-x**2"),
        ("x + 1 / dot(u, w)", "divides by zero", "/ dot(u, w)"),
        ("angle_deg(u, w - w)", "divides by zero", "angle_deg(u, w - w)"),
    ],
)
def test_refusals_name_the_place(text, message, place):
    with pytest.raises(FormulaError, match=message) as caught:
        parse_value(text, NAMES)
    assert text[slice(*caught.value.span)] == place
