"""Cuts pairs' stretches of time into cells, and evaluates the tracks on them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.search import basis
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.tracks import Tracks

BATCH_CELLS = 2400  # few enough for their polynomials to stay in cache


class Curves(NamedTuple):
    """One polynomial piece for each cell."""

    powers: Floats  # (nodes, components, cells)
    middle_s: Floats
    length_s: Floats

    @classmethod
    def of(cls, values: Floats, start_s: Floats, stop_s: Floats) -> "Curves":
        powers = (basis.TO_POWERS @ values.transpose(1, 2, 0)).swapaxes(0, 1)
        return cls(powers, (start_s + stop_s) / 2, stop_s - start_s)

    def take(self, chosen: Ints) -> "Curves":
        powers = self.powers.take(chosen, axis=-1)  # indexing would transpose the layout
        return Curves(powers, self.middle_s[chosen], self.length_s[chosen])

    def at(self, start_s: Floats, offsets_s: Floats) -> Floats:
        """(components, m, cells) values. Offsets (m, cells) keep digits that a sum would lose."""
        x = (start_s - self.middle_s + offsets_s) / self.length_s
        values: Floats = self.powers[-1, :, None] * x
        for coefficient in self.powers[-2:0:-1]:
            values += coefficient[:, None]
            values *= x
        values += self.powers[0, :, None]
        return values


class Cells(NamedTuple):
    """Stretches of time in each of which both satellites of a pair are single polynomials."""

    owner: Ints  # the fragment that this cell was cut from
    segment: Ints
    piece_a: Ints
    piece_b: Ints
    start_s: Floats
    stop_s: Floats

    def take(self, chosen: Ints | slice) -> "Cells":
        return Cells._make(column[chosen] for column in self)

    def sampled(self, tracks: Tracks, fractions: Floats) -> list[Floats]:
        """Both satellites as (components, fractions, cells). Most cells are whole pieces."""
        weights = basis.interpolation_weights(fractions)
        ends: list[Floats] = []
        for piece in (self.piece_a, self.piece_b):
            values, (start_s, stop_s) = tracks.pieces.take(piece, 0), tracks.piece_bounds_s[piece].T
            ends.append(weights @ values.transpose(1, 2, 0))
            part = np.flatnonzero((self.start_s != start_s) | (self.stop_s != stop_s))
            offsets_s = fractions[:, None] * (self.stop_s - self.start_s)[part]
            curves = Curves.of(values[part], start_s[part], stop_s[part])
            ends[-1][..., part] = curves.at(self.start_s[part], offsets_s)
        return ends

    def curves(self, tracks: Tracks, components: int | None = None) -> list[Curves]:
        """Of both satellites."""
        return [
            Curves.of(tracks.pieces[piece, :components], *tracks.piece_bounds_s[piece].T)
            for piece in (self.piece_a, self.piece_b)
        ]


def cut_into_cells(
    tracks: Tracks, fragments: Fragments, batch: int = BATCH_CELLS
) -> Iterator[Cells]:
    """Cut wherever either satellite changes piece. Cells come in order, a few at a time."""
    first = np.searchsorted(tracks.edges_s, fragments.start_s, side="right") - 1
    count = np.searchsorted(tracks.edges_s, fragments.stop_s) - first
    total = np.cumsum(count)
    begin = 0
    while begin < len(total):
        end = int(np.searchsorted(total, total[begin] + batch))
        owner, segment = expand(first[begin:end], count[begin:end])
        owner += begin
        start_s, stop_s = fragments.start_s[owner], fragments.stop_s[owner]
        cells = Cells(owner, segment, owner, owner, start_s, stop_s)
        cells = _cut_at_pieces(tracks, cells, "piece_a", fragments.a)
        cells = _cut_at_pieces(tracks, cells, "piece_b", fragments.b)
        if len(cells.owner):
            yield cells
        begin = end


def _cut_at_pieces(tracks: Tracks, cells: Cells, side: str, satellites: Ints) -> Cells:
    place = cells.segment, satellites[cells.owner]
    parent, piece = expand(tracks.first_piece[place], tracks.piece_count[place])
    cells = cells.take(parent)
    cells = cells._replace(
        start_s=np.maximum(cells.start_s, tracks.piece_bounds_s[piece, 0]),
        stop_s=np.minimum(cells.stop_s, tracks.piece_bounds_s[piece, 1]),
        **{side: piece},
    )
    return cells.take(np.flatnonzero(cells.start_s < cells.stop_s))


def expand(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """List every index of each range, with the number of the range that it came from."""
    parent = np.repeat(np.arange(len(count)), count)
    return parent, np.arange(len(parent)) + (first - (np.cumsum(count) - count))[parent]
