"""Feeds XML to Expat a piece at a time, so that what it finds can be used as it comes."""

from collections.abc import Iterator
from xml.parsers.expat import ExpatError, XMLParserType

from satvis_runtime.basics.limits import MAX_LINE_CHARACTERS


class TagTooLong(ExpatError):
    """Expat reads an unfinished tag again with every piece, which would take quadratic time."""


def feed(parser: XMLParserType, document: bytes) -> Iterator[None]:
    for start in range(0, len(document) + 1, MAX_LINE_CHARACTERS):
        stop = start + MAX_LINE_CHARACTERS
        parser.Parse(document[start:stop], stop > len(document))
        if start - parser.CurrentByteIndex > 2 * MAX_LINE_CHARACTERS and stop <= len(document):
            raise TagTooLong(f"a tag or comment is over {MAX_LINE_CHARACTERS:,} characters long")
        yield
