import random

import pytest
import sympy as sp

from satvis_derive.language import trees
from satvis_derive.language.arithmetic import expression_of
from satvis_derive.language.notations import read_relation
from satvis_derive.language.printed_cursor import Vocabulary
from satvis_derive.language.syntax import Node
from satvis_derive.language.typesetting import Typesetter
from satvis_runtime.basics.errors import SatvisError

NAMES = "a e i n p r f E M t0 k mu eta pi Re J2 J4 omega Omega n_bar raan_rate gamma2_prime"
SYMBOLS = {name: sp.Symbol(name, positive=True) for name in NAMES.split()}
FUNCTIONS = {
    **{name: sp.Function(name) for name in ("sin", "cos", "tan", "atan", "atan2", "mean", "diff")},
    "sqrt": sp.sqrt,
    "abs": sp.Function("abs"),
}
VOCABULARY = Vocabulary(
    SYMBOLS,
    FUNCTIONS,
    {"diff": (2, 2), "atan2": (2, 2)},
    {"R_oplus": "Re", "Omega_dot": "raan_rate"},
    angles=("i", "f", "E", "M", "omega", "Omega"),
)


def tree_of(text):
    (tree,), _ = read_relation(text, VOCABULARY)
    return tree


def value(tree):
    return expression_of(tree, SYMBOLS, FUNCTIONS)


@pytest.mark.parametrize(
    ("printed", "arithmetic"),
    [
        (r"$a(1-e^2)$", "a*(1 - e**2)"),
        (r"$2\pi\sqrt{\frac{a^3}{\mu}},$", "2*pi*sqrt(a**3/mu)"),
        (
            r"$-\frac32 \bar n J_2\left(\frac{R_\oplus}{p}\right)^2\cos i \quad (4.2)$",
            "-3/2*n_bar*J2*(Re/p)**2*cos(i)",
        ),
        (r"$2e\sin M + \tfrac{5}{4}e^{2}\sin 2M.$", "2*e*sin(M) + 5/4*e**2*sin(2*M)"),
        (r"$\sin^2 i\,\cos 2(f+\omega)$", "sin(i)**2*cos(2*(f + omega))"),
        (r"$\cos i\left[3-7\cos^2i\right]$", "cos(i)*(3 - 7*cos(i)**2)"),
        (r"$\sin\omega\cos\Omega\;e$", "sin(omega)*cos(Omega)*e"),
        (r"$\tan\frac{f}{2} \cdot \sin^2\frac12 i$", "tan(f/2)*sin(i/2)**2"),
        (r"$J_2R_e^2J_{4}R_{\rm e}R_\mathrm{e}$", "J2*Re**4*J4"),
        (r"${{J}_{2}}{{\left( {1-{{e}^{2}}} \right)}^{-3/2}}$", "J2*(1 - e**2)**(-3/2)"),
        (
            r"$\dot\Omega + \dot{\Omega} + \frac{\mathrm{d}\Omega}{{\rm d}t} + d\Omega/dt$",
            "4*raan_rate",
        ),
        (r"$\gamma_2'^2 + \gamma'_2$", "gamma2_prime**2 + gamma2_prime"),
        (r"$\overline{\left(\frac ar\right)^3}+\langle r\rangle$", "mean((a/r)**3) + mean(r)"),
        (r"$\frac{1}{2\pi}\int_0^{2\pi} r^2\,dM$", "mean(r**2)"),
        (
            r"$\frac{\partial r}{\partial e}+\frac{\partial}{\partial a}(np)$",
            "diff(r, e) + diff(n*p, a)",
        ),
        (r"$|1-e|\left|\cos i\right|$", "abs(1 - e)*abs(cos(i))"),
        (r"$\sqrt[3]{\mu \over n^2}\times 10^{-3}$", "(mu/n**2)**(1/3)/1000"),
        (r"$$\begin{aligned} &a \\ &\quad - \Big\{e\Big\} \end{aligned} \tag{3}$$", "a - e"),
        (
            r"$\cos 90^\circ + \arctan e + \operatorname{atan2}(a, e)$",
            "cos(pi/2) + atan(e) + atan2(a, e)",
        ),
        (r"$\sin i/\cos i + 3e+2$", "sin(i)/cos(i) + 3*e + 2"),
        ("−3/2 n J₂ (Rₑ/p)² cos i", "-3/2*n*J2*(Re/p)**2*cos(i)"),
        ("√(µ/a³)·(1 − e²)⁻³ᐟ² × ½", "sqrt(mu/a**3)*(1 - e**2)**(-3/2)/2"),
        ("n̄ R⊕ sin²ω + Ω̇ {1 − 𝑒}", "n_bar*Re*sin(omega)**2 + raan_rate*(1 - e)"),
        ("−sqrt(mu)*J2/a**3.5 + 1/√5", "-sqrt(mu)*J2/a**3.5 + 1/sqrt(5)"),
    ],
)
def test_a_printed_formula_reads_as_its_arithmetic(printed, arithmetic):
    assert value(tree_of(printed)) == value(tree_of(arithmetic))


@pytest.mark.parametrize(
    ("printed", "one", "other"),
    [
        (r"$\mu/2a$", "mu/(2*a)", "mu/2*a"),
        (r"$\sin i/2$", "sin(i/2)", "sin(i)/2"),
        (r"$\cos\omega k$", "cos(omega*k)", "cos(omega)*k"),
        (r"$\cos k(f+\omega)$", "cos(k*(f + omega))", "cos(k)*(f + omega)"),
        (r"$\sin i^2$", "sin(i**2)", "sin(i)**2"),
        (r"$\tan^{-1} e$", "atan(e)", "1/tan(e)"),
        (r"$e^23$", "e**23", "e**2*3"),
        (r"$2\frac{1}{2}$", "2 + 1/2", "2*1/2"),
        (r"$1.08e-3$", "1.08*10**(-3)", "1.08*e - 3"),
        (r"$a{1-e}$", "(1 - e)", "1 - e, with no brackets"),
        (r"$1 \pm e$", "e", "-e"),
        ("1 − e2", "e**2", "e*2"),
        ("−sin2 i", "sin(2*i)", "sin(i)**2"),
        ("√1 − e²", "sqrt(1-e**2)", "sqrt(1)-e**2"),
    ],
)
def test_what_is_ambiguous_is_refused_with_both_readings(printed, one, other):
    with pytest.raises(SatvisError) as refusal:
        tree_of(printed)
    assert f"as {one} or as {other}." in str(refusal.value)


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        (r"$\input{/etc/passwd}$", "does not read this command"),
        (r"$J_3$", "unknown name 'J3'"),
        (r"$\bar a$", "unknown name 'a_bar'"),
        (r"$e + O(e^2)$", "up_to"),
        (r"$e + \dots$", "up_to"),
        (r"$\left( e \right]$", r"Close the '\('"),
        ("$\frac{1}{2}$", "single quotes"),
        (r"\frac{1}{2}", r"between \$ signs"),
        ("$" + "{" * 1000 + "$", "20 deep"),
        ("$" + r"\sqrt" * 700 + "$", "20 deep"),
        ("$" + r"\bar{-" * 600 + "$", "20 deep"),
        ("$" + "e" * 4000 + "$", "limit is 4,000"),
        ("$$", "ends too soon"),
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused_with_its_cause(printed, message):
    with pytest.raises(SatvisError, match=message):
        tree_of(printed)


def random_tree(dice, depth):
    if not depth:
        leaves = (trees.name(dice.choice(NAMES.split())), trees.number(dice.choice([2, 13, "3/2"])))
        return dice.choice(leaves)
    one, two = (random_tree(dice, dice.randrange(depth)) for _ in range(2))
    angle = trees.name(dice.choice(VOCABULARY.angles))
    return dice.choice(
        [
            trees.total([one, two]),
            trees.total([one, trees.negative(two)]),
            trees.product([one, two]),
            trees.product([one, trees.reciprocal(two), angle]),
            trees.product([trees.call("sin", angle), one]),
            Node("power", (one, trees.number(dice.choice([2, -1, "1/2"])))),
            trees.call(dice.choice(["sqrt", "abs", "mean", "atan"]), one),
            trees.call("diff", one, angle),
        ]
    )


def test_what_is_written_reads_back_the_same():
    dice, names = random.Random(1), {"raan_rate": r"\dot{\Omega}", "Re": "R_e"}
    setter = Typesetter(lambda name: names.get(name) or Typesetter().spell(name))
    for _ in range(300):
        tree = random_tree(dice, 4)
        try:
            expected = value(tree).expand()
        except SatvisError:
            continue
        for text in (
            trees.as_arithmetic(tree),
            trees.as_arithmetic(trees.tidied(tree)),
            f"${setter.latex(tree)}$",
            f"${' '.join(setter.rows(tree, letters=9))}$",
        ):
            assert value(tree_of(text)).expand() == expected, text


PIECES = r"""\frac \sqrt \sin \cos \left( \right) \left| \right| \bar \dot \int \partial \mathrm
    \over \pm \circ \begin{x} \langle \rangle \tag { } { } ( ) [ ] | ^ _ ^ _ ' + - / * ** , . = <
    d t e i a J M O 0 1 2 23 1.5 1e-3 diff atan2 ² ⁻³ ₂ √ ½ ° ω ϖ ς ٣ ́ ̇ é ⊕ \ \\ \, $ & ~"""


def test_any_text_is_read_or_refused():
    pieces = PIECES.split()
    dice, read = random.Random(2), 0
    for _ in range(6000):
        text = dice.choice(["$", "−"]) + "".join(
            dice.choice(pieces) + dice.choice(["", " "]) for _ in range(dice.randrange(1, 9))
        )
        try:
            sides, _ = read_relation(text, VOCABULARY)
            for side in sides:
                assert value(tree_of(trees.as_arithmetic(side))).expand() == value(side).expand()
            read += 1
        except SatvisError:
            pass
    assert read > 100
