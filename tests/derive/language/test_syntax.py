import pytest

from satvis_derive.language.syntax import FormulaError, read_tree

NAMES = ("x", "y", "first.r", "first.sunlit")


def read(text):
    arities = {"dot": (2, 2), "min": (2, 9)}
    return read_tree(text, NAMES, ("dot", "min", "abs"), arities=arities, logic=True)


def shape(tree):
    inside = " ".join(map(shape, tree.parts))
    return f"({tree.text or tree.kind} {inside})" if tree.parts else tree.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 < x <= y + 2", "(< <= 1 x (sum y 2))"),
        ("not x < 1 or y > 2 and first.sunlit", "(or (not (< x 1)) (and (> y 2) first.sunlit))"),
        (
            "(x < 1 or y < 1) and (x + 1)*2 > 0",
            "(and (or (< x 1) (< y 1)) (> (product (sum x 1) 2) 0))",
        ),
        ("min(x, y, dot(first.r, first.r))", "(min x y (dot first.r first.r))"),
    ],
)
def test_conditions_have_pythons_precedence(text, expected):
    assert shape(read(text)) == expected


def test_every_node_knows_its_place():
    text = "abs(x) - (y + 1)/2 < 3"
    places = [text[slice(*node.span)] for node in read(text).walk()]
    assert places[:6] == [text, text[:-4], "abs(x)", "x", "- (y + 1)/2", "(y + 1)/2"]


@pytest.mark.parametrize(
    ("text", "message", "carets"),
    [
        ("x < frist.r", "Did you mean 'first.r'", "    ^^^^^^^"),
        ("x == 1", "Compare with", "  ^^"),
        ("x < 1 && y < 1", "the word 'and'", "      ^"),
        ("x < 1 and or", "belongs there", "          ^^"),
        ("dot(x)", "takes 2 arguments", "     ^"),
        ("abs(x, y)", "takes 1 argument", "     ^"),
        ("x <", "ends too soon", "   ^"),
    ],
)
def test_a_refusal_points_to_the_place(text, message, carets):
    with pytest.raises(FormulaError, match=message) as refusal:
        read(text)
    assert refusal.value.with_caret(text).splitlines()[1:] == [f"    {text}", f"    {carets}"]


def test_denials_count_towards_the_depth():
    with pytest.raises(FormulaError, match="20 deep"):
        read("not " * 900 + "x")
