import pytest

from satvis_derive.paper.latex import displays


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x = a - (b - c)", "x = a - (b - c)"),
        ("x = -a*(-b)", "x = -a (-b)"),
        ("x = 3/2*J2/p**2*n_bar", r"x = \frac{3}{2} \frac{J_{2}}{p^{2}} \bar{n}"),
        ("x = (a*b)**(-3/2)", "x = (a b)^{-3/2}"),
        ("x = sin(omega1)**2", r"x = \sin^{2} \omega_{1}"),
        ("R = r1_dot_r2**2", r"R = (\vec{r}_{1} \cdot \vec{r}_{2})^{2}"),
        ("dI_dt = dR_dOmega", r"\frac{dI}{dt} = \frac{\partial\tilde{R}}{\partial{\Omega}}"),
        ("e <= 1", r"e \le 1"),
    ],
)
def test_a_statement_keeps_its_order_and_its_meaning(text, expected):
    assert displays([text]) == [expected]


def test_a_long_sum_is_broken_between_its_terms():
    (display,) = displays(["x = " + " - ".join(["a*b*c*d"] * 20)])
    assert display.startswith(r"\begin{aligned}")
    assert display.count("a b c d") == 20
    assert display.count(r"\\ &-a b c d") == display.count(r"\\") > 0
