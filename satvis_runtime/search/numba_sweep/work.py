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
ALL = -1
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
    # The only cells that can be in view, as `nearness` lists them, unless their count is ALL
    near_count: int
    near_cells: Words
    # The fragments found, in order of time within each tile
    capacity: int
    keys: Indices
    start_s: Doubles
    stop_s: Doubles
    # The screen is a program of its own, so that the two can be compiled side by side
    screen: int  # its address
    cursor: Words  # the segment, and the tile's first column
    # The tile's factors in one segment: (screens, SIDE_SIZE, STRIP_ROWS or TILE_COLUMNS)
    outline: Singles  # of sixteen tracks, on their way to becoming factors
    factors: Singles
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


# A cell in which a measure turns waits in that measure's queue, to be climbed with seven others.
RANGE, RATE, RAY = MEASURES = range(3)
PRODUCTS = 3  # that a measure needs at most
LISTED_CELLS = 128  # found before any is queued
BLOCK_BITS = 5  # the fragments of this many columns are followed together


class Peaking(NamedTuple):
    # The tracks
    segment_count: int
    track_count: int
    edges_s: Doubles
    first_piece: Indices
    piece_count: Indices
    piece_bounds_s: Doubles
    pieces: Doubles
    stretch: float
    floor_km2: float  # no ray in view passes nearer to the centre, or it is 0
    # The fragments, and their `peaks.LINK_NAMES` one after another
    fragment_count: int
    a: Indices
    b: Indices
    start_s: Doubles
    stop_s: Doubles
    peaks: Doubles
    # The order in which they are followed
    places: Indices  # one for each block of columns in each segment, and one more
    order: Indices
    listed: Words  # cells, as fragment, segment and turns
    # The queues
    lengths: Indices
    owners: Indices  # the fragments, and then the pieces of either end
    settings: Doubles  # the starts and stops of the cells and of their polynomials, and the signs
    values: Doubles
    powers: Doubles


class Nearing(NamedTuple):
    segment_count: int
    track_count: int
    first_segment: int
    end_segment: int
    # The grid
    outlines: Singles
    slack_km: Singles
    place: Indices
    cube_km: float
    # One step's centres and strides, each part this wide: by track, then by cube with the slack
    width: int
    strides: Singles
    sorted: Singles
    cubes: Indices
    order: Indices
    starts: Indices
    # The cells found, with room for one more
    capacity: int
    cells: Words
