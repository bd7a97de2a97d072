"""The meaning of an Orbit Mean-Elements Message's fields, in whichever syntax they came."""

from collections.abc import Iterable, Iterator, Mapping

from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.inputs.element_sets import (
    catalogued_satellite,
    check_elements,
    check_theory,
    check_type,
    read_catalogue_number,
)
from satvis_runtime.inputs.fields import Fields, object_label
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite, Sgp4Elements
from satvis_runtime.inputs.times import read_time, scale_name
from satvis_runtime.inputs.values import read_keyword, read_name, read_number

OMM_UNITS = {  # in the order of Sgp4Elements
    "MEAN_MOTION": "rev/day",
    "ECCENTRICITY": "",
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "BSTAR": "1/ER",
}
_CONSTANTS = {  # CelesTrak's JSON and CSV leave these out
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE", "TEMEOFDATE", "TEME_OF_DATE"),
}
OMM_KEYS = (
    *("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", "EPOCH", "TIME_SYSTEM", "EPHEMERIS_TYPE"),
    *OMM_UNITS,
    *_CONSTANTS,
)


def read_omm(records: Iterable[Fields], report: Report) -> Iterator[Satellite]:
    for record in records:
        try:
            yield _satellite(record, report)
        except SatvisError as error:
            report.reject(record.current_line, error)


def _satellite(record: Fields, report: Report) -> Satellite:
    record.check_unique(OMM_KEYS)
    for key, allowed in _CONSTANTS.items():
        if (value := record.get(key)) and read_keyword(value) not in allowed:
            raise SatvisError(
                f"{key} is {value[:40]!r}, but satvis reads only OMMs made for SGP4, where it is "
                f"{allowed[0]}. Give other orbits as an element table or an OEM."
            )
    check_type(record.get("EPHEMERIS_TYPE"), "OMM")
    _check_complete(record.values)
    numbers = [
        read_number(key, record.get(key), unit, record.decimal_comma)
        for key, unit in OMM_UNITS.items()
    ]
    scale = scale_name("TIME_SYSTEM", text) if (text := record.get("TIME_SYSTEM")) else ""
    elements = Sgp4Elements(read_time(record.require("EPOCH"), scale, report.eop), *numbers)
    number = read_catalogue_number(text) if (text := record.get("NORAD_CAT_ID")) else None
    record.current_line = record.line
    check_elements(elements)
    check_theory(record.values.get("EPHEMERIS_TYPE", ""), "OMM", elements)
    source = report.place(record.line)
    if number is not None:
        return catalogued_satellite(number, read_name(record.get("OBJECT_NAME")), elements, source)
    report.note("OMMs without NORAD_CAT_ID go by their OBJECT_ID or name", source)
    object_id, name, identity = object_label(record)
    return Satellite(object_id, name, (elements,), source, identity)


def _check_complete(values: Mapping[str, str]) -> None:
    missing = [key for key in ("EPOCH", *OMM_UNITS) if key not in values]
    if len(missing) > len(OMM_UNITS):
        content = ", ".join(f"{key[:30]}: {value[:80]}" for key, value in list(values.items())[:3])
        raise SatvisError(f"this record has none of an OMM's elements; it holds {{{content}}}.")
    if missing:
        strangers = (key for key in values if key not in OMM_KEYS and "DOT" not in key)
        near = next((key for key in strangers if suggestion(key[:40], missing)), None)
        mend = f"Is {near!r} misspelt?" if near else "Add it, or fetch the file again."
        raise SatvisError(f"the OMM lacks {', '.join(missing)}. {mend}")
