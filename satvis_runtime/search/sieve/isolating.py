"""Finds every change of a margin's sign, in NumPy. This is the plain statement of the method.

On a cell, the margin is within a band of the polynomial through its nodes. If the Bernstein
coefficients are all beyond the band, it keeps its sign. If they change sign once, so does it, close
to the polynomial's root, and the cell shrinks to that place. Any other cell is cut up.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.search import basis
from satvis_runtime.search.cells import cut_into_cells
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.sampling import times_at
from satvis_runtime.search.sieve import tolerances
from satvis_runtime.search.sieve.margins import Inputs, Margin
from satvis_runtime.search.sieve.signs import ABSENT, FAILS, HOLDS, ROUGH, TIED, UNDEFINED, Signs
from satvis_runtime.search.sieve.surroundings import Feed, Sampler

# A round of NumPy calls costs more than a few spare cells, so each makes two halvings at once.
_PARTS = 4
_CUTS = np.arange(_PARTS + 1) / _PARTS
_NOISE_SAMPLES = 32
_NOISE_RANGE = 100.0


def signs_of(feed: Feed, stretches: Fragments, owners: Ints, ceiling: float) -> Signs:
    """`a` is the first end of each stretch. Below `ceiling`, a margin may be mere noise."""
    found: list[Signs] = []
    patience = _Patience()
    for cells in cut_into_cells(feed.around.tracks, stretches):
        sampler = Sampler(feed, cells, stretches.a[cells.owner], stretches.b[cells.owner])
        patience.begin(len(cells.owner))
        cell: Ints = np.arange(len(cells.owner))
        start_s, stop_s = cells.start_s, cells.stop_s
        while len(cell):
            *solved, (cell, start_s, stop_s) = _round(
                feed, sampler, cell, start_s, stop_s, ceiling, patience
            )
            found += [Signs.of(owners[cells.owner[own]], at_s, sign) for own, at_s, sign in solved]
    return Signs.concatenate(found)


def noise_ceiling(feed: Feed, stretches: Fragments) -> float:
    """Far more than the noise of the margin on a sample of the stretches."""
    sample = stretches.take(slice(None, None, -(-len(stretches.a) // _NOISE_SAMPLES)))
    middle_s = (sample.start_s + sample.stop_s) / 2
    sample = sample._replace(start_s=middle_s, stop_s=np.nextafter(middle_s, np.inf))
    noises = [np.zeros(1)]
    for cells in cut_into_cells(feed.around.tracks, sample):
        sampler = Sampler(feed, cells, sample.a[cells.owner], sample.b[cells.owner])
        cell = np.arange(len(cells.owner))
        inputs, _ = sampler.inputs(cell, cells.start_s, np.zeros((1, len(cell))))
        noises.append(np.nan_to_num(feed.margin.noise(_at_node(inputs, 0, cell)), posinf=0))
    ordered = np.sort(np.concatenate(noises))
    return float(_NOISE_RANGE * ordered[len(ordered) * 9 // 10])  # a pole must not set it


class _Patience:
    """How much cutting each cell is still allowed. Many rough cells use up that of all the rest."""

    def __init__(self) -> None:
        self._rough_cells = 0

    def begin(self, count: int) -> None:
        is_spent = self._rough_cells > tolerances.MOST_ROUGH_CELLS
        self._left = np.full(count, tolerances.FEWEST_CUTS if is_spent else tolerances.MOST_CUTS)

    def allows(self, cell: Ints, wanted: Bools) -> Bools:
        before = self._left
        self._left = before - (_PARTS - 1) * np.bincount(cell[wanted], minlength=len(before))
        self._rough_cells += int(((before >= 0) & (self._left < 0)).sum())
        allowed: Bools = wanted & (self._left[cell] >= 0)
        return allowed


def _round(
    feed: Feed,
    sampler: Sampler,
    cell: Ints,
    start_s: Floats,
    stop_s: Floats,
    ceiling: float,
    patience: _Patience,
) -> Iterator[tuple[Ints, Floats, Any]]:
    """Yield cells, times and signs; and last, the cells, starts and stops that are still to do."""
    length_s = stop_s - start_s
    inputs, covered = sampler.inputs(cell, start_s, basis.NODES[:, None] * length_s)
    values = feed.margin(inputs)
    sign = np.where(values[0] >= 0, HOLDS, FAILS)
    with np.errstate(all="ignore"):  # what is not finite fails every test
        steady, crossed, low, high = _judged(values, _band(feed.margin, inputs, values))
        size = np.abs(values).max(axis=0)
    if len(small := np.flatnonzero(size <= ceiling)):
        tied = small[size[small] <= feed.margin.noise(_at_node(inputs, basis.DEGREE // 2, small))]
        sign[tied] = np.where(length_s[tied] >= tolerances.LASTING_TIE_S, TIED, HOLDS)
        steady[tied], crossed[tied] = True, False

    hard = np.flatnonzero(~steady & ~crossed)
    finite = np.isfinite(values[:, hard])
    wanted = finite.any(axis=0) & (length_s[hard] >= tolerances.SHORTEST_S)
    cut = patience.allows(cell[hard], wanted)
    sign[hard] = np.select(
        [wanted, ~covered[:, hard].all(axis=0), ~finite.all(axis=0)],
        [ROUGH, ABSENT, UNDEFINED],
        np.where((values[:, hard] >= 0).all(axis=0), HOLDS, FAILS),
    )
    begun = np.ones(len(cell), dtype=bool)
    begun[hard[cut]] = False
    low_s, high_s = (start_s + bound * length_s for bound in (low, high))
    widest_s = (tolerances.ROOT_SHARE * length_s).clip(tolerances.EXACT_S, tolerances.ROOT_S)
    pinned = crossed & (high_s - low_s <= widest_s)
    narrowed = crossed & ~pinned
    yield cell[begun], start_s[begun], sign[begun]
    root_s = np.where(pinned, (low_s + high_s) / 2, high_s)
    yield cell[crossed], root_s[crossed], HOLDS + FAILS - sign[crossed]

    cuts_s = times_at(_CUTS, start_s[hard[cut]], stop_s[hard[cut]])
    yield (
        np.concatenate([cell[narrowed], np.repeat(cell[hard[cut]], _PARTS)]),
        np.concatenate([low_s[narrowed], cuts_s[:, :-1].ravel()]),
        np.concatenate([high_s[narrowed], cuts_s[:, 1:].ravel()]),
    )


def _band(margin: Margin, inputs: Inputs, values: Floats) -> Floats:
    tail: Floats = np.abs(basis.TO_CHEBYSHEV[-margin.tail_terms :] @ values).sum(axis=0)
    return tolerances.TAIL_FACTOR * tail + margin.doubt(inputs)


def _judged(values: Floats, band: Floats) -> tuple[Bools, Bools, Floats, Floats]:
    """Which cells keep their sign, which change it once, and between which fractions those do."""
    bernstein = basis.TO_BERNSTEIN @ values
    passing = bernstein >= 0
    changes = (passing[1:] != passing[:-1]).sum(axis=0)
    sure = np.abs(bernstein).min(axis=0) > band
    crossed = sure & (changes == 1)
    low, high = np.zeros((2, len(band)))
    if len(own := np.flatnonzero(crossed)):
        before = (passing[1:, own] == passing[0, own]).sum(axis=0)
        left, right = bernstein[before, own], bernstein[before + 1, own]
        x = (before + left / (left - right)) / basis.DEGREE - 0.5
        powers = basis.TO_POWERS @ values[:, own] * np.sign(left)  # so that each falls
        slopes = powers[1:] * np.arange(1, basis.NODE_COUNT)[:, None]
        for _ in range(tolerances.NEWTON_STEPS):
            slope = _polynomial(slopes, x)
            step = _polynomial(powers, x) / slope
            x = x - step
        reach = 2 * band[own] / np.abs(slope) + np.abs(step) + tolerances.LEAST_REACH
        crossed[own] = (
            (np.abs(x) + reach < 0.5)
            & (reach < 0.25)
            & (_polynomial(powers, x - reach) > band[own])
            & (_polynomial(powers, x + reach) < -band[own])
        )
        low[own], high[own] = x + 0.5 - reach, x + 0.5 + reach
    return sure & (changes == 0), crossed, low, high


def _polynomial(powers: Floats, x: Floats) -> Floats:
    value: Floats = powers[-1]
    for coefficient in powers[-2::-1]:
        value = value * x + coefficient
    return value


def _at_node(inputs: Inputs, node: int, cells: Ints) -> Inputs:
    return {
        source: {component: values[node, cells] for component, values in own.items()}
        for source, own in inputs.items()
    }
