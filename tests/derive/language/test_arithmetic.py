import sys

import pytest
import sympy as sp

from satvis_derive.language import arithmetic
from satvis_derive.language.arithmetic import parse_formula
from satvis_derive.language.work_limit import TooMuchWork, work_limit
from satvis_runtime.basics.errors import SatvisError

a, b, c, d, e = sp.symbols("a b c d e", positive=True)
NAMES = {"a": a, "b": b, "c": c, "d": d, "e": e, "sin_lat": sp.Symbol("sin_lat")}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-3/2 * a", -sp.Rational(3, 2) * a),
        ("-a**2", -(a**2)),
        ("2**-1", sp.S.Half),
        ("2**3**2", 512),
        ("a/b/c", a / (b * c)),
        ("a/b*c", a * c / b),
        ("a - b - c", a - b - c),
        ("a - -b + +c", a + b + c),
        ("0.1 + .2 + 3.", sp.Rational(33, 10)),
        ("1.7e-12*e", sp.Rational(17, 10**13) * e),
        ("(1 - e**2)**-1.5", (1 - e**2) ** sp.Rational(-3, 2)),
        ("sqrt(a) * abs(b - c)", sp.sqrt(a) * abs(b - c)),
        ("sin(a)\n\t+ cos(pi) + tan(b)", sp.sin(a) - 1 + sp.tan(b)),
    ],
)
def test_arithmetic_is_read_exactly_with_pythons_precedence(text, expected):
    value = parse_formula(text, NAMES)
    assert value == expected
    assert not value.atoms(sp.Float)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("__import__('os')", "unknown function '__import__'"),
        ("a.real", r"unexpected '\.' at character 2"),
        ("a[0]", "round brackets"),
        ("lambda: 1", "unknown name 'lambda'"),
        ("a if b else c", "unexpected 'if'"),
        ("a < b", "only numbers, names"),
        ("a // b", "belongs there"),
        ("0x10", "operator"),
        ("2a", "product needs its"),
        ("a^2", r"Write \*\* for a power"),
        ("a = b", "right-hand side"),
        ("sinlat", "Did you mean 'sin_lat'"),
        ("cso(a)", "Did you mean 'cos'"),
        ("sin a", "with brackets"),
        ("sin(a, b)", "unexpected ','"),
        ("(a", "missing"),
        ("a)", "Remove it"),
        ("a +", "ends too soon"),
        ("1/(a - a)", "divides by zero"),
        ("tan(pi/2)", "divides by zero"),
        ("sqrt(-1)", "root of a negative"),
        ("(-8)**(1/3)", "root of a negative"),
        ("a**b", "plain number"),
        ("a**0.333", "denominator above 12"),
        ("a+" * 2000 + "a", "limit is 4,000"),
        ("(" * 21 + "a" + ")" * 21, "20 deep"),
        ("-" * 3000 + "a", "20 deep"),
        ("1" * 51, "50 digits"),
        ("1e999999999", "100 digits"),
        ("(10**99)**99", "100 digits"),
        ("+".join(f"1/(1e90+{k})" for k in range(250)), "100 digits"),
        ("9**9**9", "limit of 100"),
        ("(a**50)**50", "limit of 100"),
        ("((a + 1)**20 + 1)**20", "limit of 100"),
        ("(a + b + c + d + e)**50", "2,000 terms"),
        ("*".join(f"(a + {k})" for k in range(1, 30)), "2,000 terms"),
        ("+".join(f"1/(a + {k})" for k in range(1, 30)), "2,000 terms"),
    ],
    ids=lambda value: value[:24],
)
def test_anything_else_is_refused_with_its_cause(text, message):
    with pytest.raises(SatvisError, match=message):
        parse_formula(text, NAMES)


def test_a_formula_that_takes_too_much_work_is_refused(monkeypatch):
    monkeypatch.setattr(arithmetic, "_MAX_LINES_RUN", 10)
    with pytest.raises(SatvisError, match="too much work"):
        parse_formula("sqrt(a + b) * c", NAMES)


def test_the_work_limit_stops_runaway_algebra_and_then_lets_go():
    tracer = sys.gettrace()
    with pytest.raises(TooMuchWork), work_limit(10_000):
        sp.expand((a + b + c + d + e) ** 200)
    assert sys.gettrace() is tracer
    assert len(sp.expand((a + b + c) ** 30).args) == 496
