"""Everything that the compiled sweep reads and writes. There, each array is a flat pointer."""

from typing import NamedTuple

from satvis_runtime.basics.arrays import Doubles, Indices, Singles, Words
from satvis_runtime.search.plan import STRIP_ROWS

# A tile is a strip's rows by this many columns. Its pairs are numbered row * TILE_COLUMNS + column,
# and a set of them is a bit for each, in words.
TILE_COLUMNS = 256
WORD_BITS = 64
ROW_WORDS = TILE_COLUMNS // WORD_BITS
TILE_WORDS = STRIP_ROWS * ROW_WORDS
# These split a pair's number: for // and %, Numba would allow for negative ones.
COLUMN_BITS, COLUMN_MASK = TILE_COLUMNS.bit_length() - 1, TILE_COLUMNS - 1
WORD_SHIFT, WORD_MASK = WORD_BITS.bit_length() - 1, WORD_BITS - 1
BATCH_CELLS = WORD_BITS  # solved together
STACK_DEPTH = 64  # a segment can be halved 21 times
KEY_BITS = 20  # a fragment's key is row << KEY_BITS | column, within its strip
FULL = -1  # returned in place of a count when the fragments need more room


class Work(NamedTuple):
    # The tracks
    segment_count: int
    track_count: int
    component_count: int
    edges_s: Doubles
    first_piece: Indices
    piece_count: Indices
    piece_bounds_s: Doubles
    pieces: Doubles
    outlines: Singles
    # The sites among them
    site_count: int
    site_place: Indices
    site_axes: Doubles
    ground_outlines: Singles
    # The screens
    screen_count: int
    kinds: Indices
    limits: Doubles
    stretch: float
    reach_km: float
    may_waive: int
    # The strip
    row_count: int
    column_count: int
    rows: Indices
    columns: Indices
    first_partner: Indices  # for each row, the first column that it pairs with
    # The fragments found, in order of time within each tile
    capacity: int
    keys: Indices
    start_s: Doubles
    stop_s: Doubles
    # The tile's factors in one segment: (screens, SIDE_SIZE, STRIP_ROWS or TILE_COLUMNS)
    outline: Singles  # of sixteen tracks, on their way to becoming factors
    left: Singles
    right: Singles
    # The tile's pairs
    wanted: Words
    possible: Words
    blocked: Words  # by one screen
    undecided: Words  # a set for each screen
    pending: Words  # still to be dealt with in this segment
    in_view: Words  # at the end of the last segment
    since_s: Doubles
    # The cells of one segment that need attention, and the times between which each is in view
    cell_pairs: Indices
    low_s: Doubles
    high_s: Doubles
    queue: Indices
    queued_pairs: Indices
    # A batch of margins on its way to being solved
    values: Doubles
    bands: Doubles
    lows: Doubles
    highs: Doubles
    powers: Doubles
    guesses: Doubles
    crossed: Words  # a bit for each of eight cells, at the place of the first
    doubted: Words
    # Halving one cell: the polynomials of both ends and of the axes, and the parts still to do
    curves: Doubles
    stack: Doubles


class Sorting(NamedTuple):
    fragment_count: int
    keys: Indices
    start_s: Doubles
    stop_s: Doubles
    row_count: int
    column_count: int
    rows: Indices
    columns: Indices
    places: Indices  # one for each pair, and one more
    sorted_a: Indices
    sorted_b: Indices
    sorted_start_s: Doubles
    sorted_stop_s: Doubles
