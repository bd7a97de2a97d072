"""Limits far above real use, so that absurd input is refused at once and not after hours."""

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.span import Span

MAX_FILE_BYTES = 256 * 2**20  # after unpacking
MAX_FILE_LINES = 10_000_000
MAX_LINE_CHARACTERS = 1_000_000  # in the formats that go by lines
MAX_COLUMNS, MAX_CELLS = 1000, 25_000_000  # of a table
MAX_JSON_CHARACTERS = 2**24  # of one object
MAX_IGNORED = 1_000_000  # lines or XML elements of one file that hold no data
MAX_NESTING = 32  # of JSON and XML
MAX_SATELLITES = 1_000_000
MAX_SPAN_DAYS = 3660


def check_span(span: Span) -> None:
    days = span.duration_s / 86400
    if days > MAX_SPAN_DAYS:
        raise SatvisError(
            f"the span is {days:,.6g} days long, and the limit is {MAX_SPAN_DAYS:,} days. "
            "Shorten it, or split it into several runs."
        )


def check_count(satellite_count: int) -> None:
    if satellite_count > MAX_SATELLITES:
        raise SatvisError(
            f"the input has {satellite_count:,} satellites or more, and the limit is "
            f"{MAX_SATELLITES:,}. Use fewer in one run."
        )
