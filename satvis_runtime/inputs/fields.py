"""A record of named values, as the CCSDS messages have in every syntax."""

from collections.abc import Container
from dataclasses import dataclass, field

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import Identity
from satvis_runtime.inputs.values import read_name

NO_VALUE = ("", "UNKNOWN", "UNDEFINED", "NONE", "N/A", "TBD", "TBA", "TBA - TO BE ASSIGNED")


@dataclass(slots=True)
class Fields:
    """Remembers the line of the value last asked for, which is where an error then points."""

    line: int
    values: dict[str, str] = field(default_factory=dict)
    decimal_comma: bool = False
    lines: dict[str, int] = field(default_factory=dict)
    conflicts: list[tuple[str, int]] = field(default_factory=list)
    current_line: int = 0

    def __post_init__(self) -> None:
        self.current_line = self.line

    def add(self, key: str, value: str, line: int) -> None:
        if self.values.setdefault(key, value) != value:
            self.conflicts.append((key, line))
        self.lines.setdefault(key, line)

    def get(self, key: str) -> str:
        self.current_line = self.lines.get(key, self.line)
        return self.values.get(key, "")

    def require(self, key: str) -> str:
        if not (value := self.get(key)):
            raise SatvisError(f"{key} is missing or empty. Give it a value.")
        return value

    def check_unique(self, keys: Container[str]) -> None:
        for key, line in self.conflicts:
            if key in keys:
                self.current_line = line
                raise SatvisError(f"{key} is given twice, with different values. Keep one.")


def object_label(record: Fields, is_ephemeris: bool = False) -> tuple[str, str, Identity]:
    """Return the id, name and identity of an object that has no catalogue number."""
    object_id, name = read_name(record.get("OBJECT_ID")), read_name(record.get("OBJECT_NAME"))
    if object_id.upper() not in NO_VALUE:
        return object_id, name or object_id, "id_and_name"
    if not name:
        raise SatvisError("the object has neither a name nor an id. Give it an OBJECT_NAME.")
    is_named = name.upper() not in NO_VALUE  # CCSDS prescribes UNKNOWN for an undisclosed object
    return name, name, "id_and_name" if is_named and is_ephemeris else "name_and_orbit"
