"""Everything that the compiled sieve reads and writes. There, each array is a flat pointer."""

from typing import NamedTuple

from satvis_runtime.basics.arrays import Bools, Doubles, Indices, Words
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.sieve.margins import MOST_COMPONENTS, SOURCES
from satvis_runtime.search.sieve.signs import Shorts

BATCH = 64  # cells that go to the margin in one call
FIRST_ADDRESS = 2  # in the words of that call
SOURCE_INPUTS = MOST_COMPONENTS * NODE_COUNT
CELL_INPUTS = len(SOURCES) * SOURCE_INPUTS + NODE_COUNT  # odd in cache lines, so that cells spread
QUEUE_CELLS = 8 * BATCH
STACK_CELLS = 64 * QUEUE_CELLS  # a round adds two for each, and a cell can be halved 21 times
TILE_TRACKS = 256  # parts go through the segments in groups of about this many tracks
FULL = -1  # returned in place of a count when the results need more room
UNSOLVED = -1  # two of these in a row bound a cell that is left to NumPy
# The places in `tally`
SIGN_COUNT, DEPTH, QUEUED, ROUGH_CELLS, UNSOLVED_CELLS = TALLIES = range(5)
# A part's slot holds its FIRST and SECOND tracks, its number, its last segment, the cuts made in
# the present segment, and one more than its sign before and after that segment, or 0 if unknown.
PART, LAST, CUTS, BEFORE, AFTER = range(2, 7)
SLOT_SIZE = 8
# A batch of each: a root's guess, its bracket, and the seconds for each unit of the margin.
GUESS, LOW, HIGH, PER_UNIT = range(0, 4 * BATCH, BATCH)


class Scan(NamedTuple):
    # The tracks
    segment_count: int
    track_count: int
    edges_s: Doubles
    first_piece: Indices
    piece_count: Indices
    piece_bounds_s: Doubles
    is_whole: Bools
    is_jointed: Bools
    site_count: int
    site_place: Indices
    # The margin. Each source has a table of rows, and some components that are read from a row.
    margin: int  # its address
    tables: Words
    row_bytes: Words
    first_component: Indices  # in `components`, for each source and one more
    components: Indices
    late_sources: int  # a bit for each
    site_is_second: int
    ceiling: float
    tail_terms: int
    may_polish: int
    # The parts. Those that wait for `check` are searched.
    part_count: int
    first: Indices
    second: Indices
    start_s: Doubles
    stop_s: Doubles
    waits: Shorts
    check: int
    # The signs found
    capacity: int
    owner: Indices
    time_s: Doubles
    sign: Shorts
    tally: Words
    # Slots by tile and first segment, their starts and stops, and those in the present segment
    tile_count: int
    places: Indices
    slots: Indices
    slots_s: Doubles
    present: Indices
    batch: Indices
    # Cells to sample, and cells to judge: a slot and two pieces; a start and a stop
    stack: Indices
    stack_s: Doubles
    queue: Indices
    queue_s: Doubles
    bands: Doubles
    # Calls of the margin on whole segments, and on any cells
    whole_words: Words
    whole_values: Doubles
    words: Words
    values: Doubles
    inputs: Doubles
    inputs_address: int
    powers: Doubles
    brackets: Doubles  # a batch of low ends, one of high ends, and one of inverse slopes
    # Roots in hand: a cell and the sign after it; and from GUESS to PER_UNIT
    roots: Indices
    roots_s: Doubles
    weights: Doubles
    root_words: Words
    root_values: Doubles


class Cut(NamedTuple):
    # The parts, and how one check divides them
    part_count: int
    a: Indices
    b: Indices
    start_s: Doubles
    stop_s: Doubles
    waits: Shorts
    opened: Shorts
    closed: Shorts
    check: int
    cause: int
    leads_to: Indices
    by_track: int
    tracks: Indices
    # The signs, as found and by owner
    sign_count: int
    owner: Indices
    time_s: Doubles
    sign: Shorts
    owner_count: int
    places: Indices
    sorted_s: Doubles
    sorted_sign: Shorts
    # The new parts, and a bit for each sign that was met
    capacity: int
    new_a: Indices
    new_b: Indices
    new_start_s: Doubles
    new_stop_s: Doubles
    new_waits: Shorts
    new_opened: Shorts
    new_closed: Shorts
    met: Words
