"""Looks for the least change that makes a formula hold.

Edits are tried in order of size, by numbers. One that passes counts only once the caller's own
check has confirmed it.
"""

import difflib
import itertools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from satvis_derive.checking import edits
from satvis_derive.checking.edits import Edit, Place
from satvis_derive.checking.probes import Probe
from satvis_derive.language import trees
from satvis_derive.language.syntax import Arities, Node
from satvis_derive.language.trees import as_arithmetic, number

_MOST_TRIALS = 40_000
_MOST_NODES_REBUILT = 200_000  # by one stage whose every trial builds the whole formula anew
_TRIALS_OF_PAIR = 6
_MOST_CONFIRMATIONS = 6
_LARGEST_DENOMINATOR = 10**6
_SECANT_STEPS = 9
_FORMULA = ""  # its key among the definitions


@dataclass(frozen=True)
class Mend:
    words: str  # with formulas between backticks
    before: Node  # the formula, with any definition that changes written out
    after: Node


@dataclass
class Search:
    formula: Node
    probes: Sequence[Probe]
    confirm: Callable[[Node], bool]
    names: Sequence[str]  # that may stand for one another, or have been dropped
    angles: Collection[str]
    functions: Collection[str]
    arities: Arities
    definitions: Mapping[str, Node] = field(default_factory=dict)
    more_factors: Sequence[Node] = ()

    def __post_init__(self) -> None:
        written = {_FORMULA: self.formula, **self.definitions}
        self._trees = {name: trees.tidied(tree) for name, tree in written.items()}
        self._used: dict[str, set[str]] = {}
        self._trials = self._confirmations = 0
        whole = self._whole(_FORMULA, self._trees[_FORMULA])
        gaps = [(probe, probe.residual(whole)) for probe in self.probes]
        # Measured against the misprint's own effect, which may be tiny beside the formula.
        self._tolerances = [
            (probe, 1e-12 * min(abs(gap or probe.target or 1), abs(probe.target or gap or 1)))
            for probe, gap in gaps
            if gap is None or abs(gap) > 1e-20 * abs(probe.target)
        ]

    def mend(self) -> Mend | None:
        if not self._tolerances:
            return None
        for stage in (self._replacements, self._factors, self._brackets, self._two_numbers):
            fitting = [
                (name, edit)
                for name in self._trees
                for edit in itertools.takewhile(lambda _: self._trials < _MOST_TRIALS, stage(name))
                if self._fits(name, edit.tree)
            ]
            for name, edit in self._ranked(fitting):
                self._confirmations += 1
                mend = self._mend(name, edit)
                if self._confirmations <= _MOST_CONFIRMATIONS and self.confirm(mend.after):
                    return mend
        return None

    def _replacements(self, name: str) -> Iterator[Edit]:
        names = [one for one in self.names if name not in self._uses(one)]
        for place in edits.places(self._trees[name]):
            yield from (edit for edit in edits.removals(place) if edit.drops_term)
            yield from edits.replacements(place, names, self.functions)
            if place.node.kind == "number":
                for value in self._solutions(name, place.replaced, Fraction(place.node.text)):
                    yield _renumbered(place, value)
        yield from edits.renamings(self._trees[name], names)

    def _factors(self, name: str) -> Iterator[Edit]:
        found = edits.places(self._trees[name])
        factors = [x for x in self._likely_factors(found) if name not in self._uses_of(x)]
        for place in found:
            yield from (edit for edit in edits.removals(place) if not edit.drops_term)
            if place.is_term or (place.above and place.above[-1].kind == "power"):
                scaled = lambda x, place=place: edits.with_factor(place, x).tree  # noqa: E731
                numbers = map(number, self._solutions(name, scaled, Fraction(1)))
                yield from (edits.with_factor(place, one) for one in (*numbers, *factors))

    def _brackets(self, name: str) -> Iterator[Edit]:
        moved = edits.rebracketings(self._trees[name], self.functions, self.arities)
        return itertools.islice(moved, self._most_rebuilds(name))

    def _two_numbers(self, name: str) -> Iterator[Edit]:
        """Two coefficients of one sum, as when a bracket is copied from the wrong equation."""
        numbers = [one for one in edits.places(self._trees[name]) if one.node.kind == "number"]
        sums = [[x for x in place.above if x.kind == "sum"][-1:] for place in numbers]
        pairs = (
            (numbers[j], numbers[k])
            for j, k in itertools.combinations(range(len(numbers)), 2)
            if len(self._tolerances) > 2 and sums[j] and sums[j] == sums[k]
        )
        for one, two in itertools.islice(pairs, self._most_rebuilds(name) // _TRIALS_OF_PAIR):
            yield from self._solved_pair(name, one, two)

    def _most_rebuilds(self, name: str) -> int:
        return _MOST_NODES_REBUILT // sum(1 for _ in self._trees[name].walk())

    def _solved_pair(self, name: str, one: Place, two: Place) -> Iterator[Edit]:
        def changed(first: object, second: object) -> Node:
            tree = one.replaced(Node("number", (), str(first)))
            again = next(place for place in edits.places(tree) if place.path == two.path)
            return again.replaced(Node("number", (), str(second)))

        rows = []
        for probe, _ in self._tolerances[:2]:
            gaps = [self._residual(probe, name, changed(*at)) for at in ((1, 1), (2, 1), (1, 2))]
            if None in gaps:
                return
            rows.append((gaps[1] - gaps[0], gaps[2] - gaps[0], -gaps[0]))
        (a, b, p), (c, d, q) = rows
        if determinant := a * d - b * c:
            values = [_fraction(1 + x / determinant) for x in (p * d - b * q, a * q - p * c)]
            if all(value and value > 0 for value in values):
                words = "the coefficients {} and {} should be {} and {}"
                whole = Place(one.root, (), one.root, ())
                yield whole.edit(changed(*values), words, one.node, two.node, *map(number, values))

    def _likely_factors(self, found: Iterable[Place]) -> list[Node]:
        names = [trees.name(one) for one in self.names]
        waves = [
            trees.call(wave, one)
            for one in names
            if one.text in self.angles
            for wave in ("sin", "cos")
        ]
        present = [one.node for one in found if one.node.kind in ("sum", "power", "call")]
        raised = [trees.power(base, number(k)) for base in names for k in (1, 2, 3, 4)]
        raised += [trees.power(base, number(k)) for base in waves for k in (1, 2)]
        factors = dict.fromkeys([*raised, *self.more_factors, *present[1:]])
        return [*factors, *map(trees.reciprocal, factors)]

    def _solutions(self, name: str, put: Callable[[Node], Node], start: Fraction) -> set[Fraction]:
        """The numbers that fit the first probe: by secants in x and in 1/x, and a few by trial."""
        probe, tolerance = self._tolerances[0]
        found = set()
        for power in (1, -1):

            def gap(x: Any, power: int = power) -> Any:
                return self._residual(probe, name, put(Node("number", (), str(x.real**power))))

            old = probe.mp.mpf(float(start) or 1) ** power
            new, old_gap = old * 1.25, gap(old)
            for _ in range(_SECANT_STEPS):
                new_gap = gap(new)
                if None in (old_gap, new_gap) or new_gap == old_gap or new_gap.imag or old_gap.imag:
                    break
                if abs(new_gap) <= tolerance * 1e-4:
                    found.add(_fraction(new**power))
                    break
                old, new, old_gap = new, new - new_gap * (new - old) / (new_gap - old_gap), new_gap
                if not 1e-30 < abs(new) < 1e30:
                    break
            if found:
                break
        return {one for one in (*found, *map(Fraction, range(1, 7))) if one and one != start}

    def _fits(self, name: str, tree: Node) -> bool:
        gaps = ((self._residual(probe, name, tree), limit) for probe, limit in self._tolerances)
        return all(gap is not None and abs(gap) <= limit for gap, limit in gaps)

    def _residual(self, probe: Probe, name: str, tree: Node) -> Any:
        self._trials += 1
        return probe.residual(self._whole(name, tree))

    def _whole(self, name: str, tree: Node) -> Node:
        """The formula with this part changed. Only what leads to the change is written out."""
        if name == _FORMULA:
            return tree
        leading = {one: self._trees[one] for one in self.definitions if name in self._uses(one)}
        return trees.substituted(self._trees[_FORMULA], leading | {name: tree}, deeply=True)

    def _uses(self, name: str) -> set[str]:
        if name not in self._used:
            inner = self._uses_of(self._trees[name]) if name in self.definitions else set()
            self._used[name] = {name, *inner}
        return self._used[name]

    def _uses_of(self, tree: Node) -> set[str]:
        return {x for node in tree.walk() if node.kind == "name" for x in self._uses(node.text)}

    def _ranked(self, fitting: list[tuple[str, Edit]]) -> list[tuple[str, Edit]]:
        """If a term can simply go, an edit that hides it in a higher order is no mend."""
        idle = [(name, edit.path) for name, edit in fitting if edit.drops_term]

        def size(choice: tuple[str, Edit]) -> tuple[bool, int]:
            name, edit = choice
            hides = any((name, edit.path[: len(path)]) == (one, path) for one, path in idle)
            old, new = (as_arithmetic(trees.tidied(x)) for x in (self._trees[name], edit.tree))
            steps = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
            letters = sum(max(b - a, d - c) for step, a, b, c, d in steps if step != "equal")
            return hides and not edit.drops_term, letters

        return sorted(fitting, key=size)

    def _mend(self, name: str, edit: Edit) -> Mend:
        where = f"in the definition of `{name}`, " if name != _FORMULA else ""
        before, after = (self._whole(name, tree) for tree in (self._trees[name], edit.tree))
        return Mend(where + edit.describe(), trees.tidied(before), trees.tidied(after))


def _renumbered(place: Place, value: Fraction) -> Edit:
    """In the style of the number that it replaces."""
    decimal = Decimal(value.numerator) / value.denominator
    is_decimal = "." in place.node.text and Fraction(decimal) == value
    new = number(f"{decimal:f}" if is_decimal else value)
    outer = place.above[-1].kind if place.above else ""
    noun = {"product": "coefficient", "reciprocal": "divisor"}.get(outer, "number")
    where = ", in {2}" if place.term is not place.node else ""
    return place.edit(new, f"the {noun} {{0}} should be {{1}}{where}", place.node, new, place.term)


def _fraction(value: Any) -> Fraction | None:
    if value.imag or not 1e-30 < abs(value) < 1e30:
        return None
    exact = Fraction(str(value.real))
    near = exact.limit_denominator(_LARGEST_DENOMINATOR)
    return near if abs(near - exact) < abs(exact) / 10**14 else None
