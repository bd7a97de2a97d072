"""OMMs and OEMs in XML, alone or many in an <ndm>."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from satvis_runtime.basics.limits import MAX_IGNORED, MAX_NESTING
from satvis_runtime.inputs.decoding import NotOrbitData
from satvis_runtime.inputs.fields import Fields
from satvis_runtime.inputs.oem import RawSegment, read_oem
from satvis_runtime.inputs.omm import read_omm
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.xml_parsing import TagTooLong, feed

_STATE_UNITS = dict.fromkeys(("X", "Y", "Z"), "[km]")
_STATE_UNITS |= dict.fromkeys(("X_DOT", "Y_DOT", "Z_DOT"), "[km/s]")
_OTHER_MESSAGES = ("OPM", "OCM", "CDM", "AEM", "APM", "TDM", "RDM")
_CCSDS_TAG = re.compile(rf"[<:](?:NDM|OMM|OEM|{'|'.join(_OTHER_MESSAGES)})\b", re.IGNORECASE)
_WRAPPER = "satvis-input"
_DECLARATION = re.compile(r"<\?xml\s[^<>]*\?>")


def read_xml(text: str, start: int, report: Report) -> Iterator[Satellite]:
    first_line = text.count("\n", 0, start) + 1
    if not _CCSDS_TAG.search(text, start):
        raise NotOrbitData(
            f"{report.file}: this XML holds no OMM or OEM, which are what satvis reads from XML. "
            "Give sites as a table or as GeoJSON."
        )
    if found := re.search("<!(?:DOCTYPE|ENTITY)", text):
        raise report.refusal(
            text.count("\n", 0, found.start()) + 1,
            "the XML has a DOCTYPE or entities, which satvis does not expand. Remove them.",
        )
    # Within one outer element, several documents in a row and text below them are well-formed,
    # and no entity can be declared.
    body = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text[start:])
    document = f"<{_WRAPPER}>{body}</{_WRAPPER}>".encode(errors="replace")
    del body
    collector = _Collector(first_line, report)
    try:
        for _ in feed(collector.parser, document):
            yield from collector.satellites
            collector.satellites.clear()
    except expat.ExpatError as error:
        yield from collector.satellites
        cause = error if isinstance(error, TagTooLong) else expat.ErrorString(error.code)
        report.reject(
            first_line + collector.parser.CurrentLineNumber - 1,
            f"the XML is damaged or cut off ({cause}), and the rest of it cannot be read.",
        )


class _Collector:
    """Gathers the leaves of each message, whatever their nesting and namespace."""

    def __init__(self, first_line: int, report: Report) -> None:
        self.satellites: list[Satellite] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._open
        self.parser.EndElementHandler = self._close
        self._text: list[str] = []
        self.parser.CharacterDataHandler = self._text.append
        self._lines_above = first_line - 1
        self._report = report
        self._depth = 0
        self._idle = 0  # elements since the last record
        self._unit = ""
        self._record = Fields(first_line)
        self._segments: list[RawSegment] | None = None  # a list within an <oem>

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        line = self.parser.CurrentLineNumber + self._lines_above
        if self._depth > MAX_NESTING:
            raise self._report.refusal(
                line, f"the XML is nested deeper than the limit of {MAX_NESTING}."
            )
        self._idle += 1
        if self._idle > MAX_IGNORED:
            self._report.count_ignored(line, self._idle)
        if self._depth == 1:
            self._ignore_text(line)
        self._depth += 1
        self._text.clear()
        self._unit = attributes.get("units", "")
        name = tag.rpartition(":")[2].upper()
        if name in ("SEGMENT", "STATEVECTOR", "COVARIANCEMATRIX") and self._segments is not None:
            self._record = Fields(line)
            if name == "SEGMENT":
                self._segments.append(RawSegment(self._record))
        elif name == "OMM":
            self._record = Fields(line)
        elif name == "OEM":
            self._segments = []
        elif name in _OTHER_MESSAGES:
            self._report.reject(line, f"this is a CCSDS {name}, and satvis reads OMM and OEM.")

    def _close(self, tag: str) -> None:
        line = self.parser.CurrentLineNumber + self._lines_above
        self._depth -= 1
        name = tag.rpartition(":")[2].upper()
        if self._depth == 0:
            self._ignore_text(line)
        elif name == "OMM":
            self.satellites += read_omm([self._record], self._report)
            self._idle = 0
        elif name == "OEM":
            if not self._segments:
                self._report.reject(line, "the OEM has no segment.")
            self.satellites += read_oem(self._segments or [], self._report)
            self._segments = None
        elif name == "STATEVECTOR" and self._segments:
            self._segments[-1].rows.append((self._record.line, self._state_words()))
            self._idle *= len(self._record.values) < len(_STATE_UNITS)
        elif value := "".join(self._text).strip():
            self._record.add(name, f"{value} [{self._unit}]" if self._unit else value, line)
        self._text.clear()

    def _state_words(self) -> list[str]:
        values = self._record.values
        numbers = [values.get(key, "").removesuffix(unit) for key, unit in _STATE_UNITS.items()]
        return [values.get("EPOCH", ""), *numbers]

    def _ignore_text(self, last_line: int) -> None:
        text = "".join(self._text)
        self._report.ignore_all(last_line - text.count("\n"), text)
