"""Reads a gravity field in the format of the ICGEM, the centre that publishes them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from satvis_derive.mechanics.harmonics import normalising_factor
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.inputs.decoding import read_text
from satvis_runtime.inputs.report import Report

HIGHEST_FIELD_DEGREE = 70
KEPT_FILE = "gravity.gfc"  # in a generated folder

_END_OF_HEAD = "end_of_head"
_STATIC, _AT_EPOCH, _VARIATIONS = "gfc", "gfct", ("dot", "trnd", "acos", "asin")
_KEPT_FROM = "kept_from"
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([ed][-+]?[0-9]+)?", re.IGNORECASE)
_FETCH = "The file is cut off or damaged. Fetch it again."


@dataclass(frozen=True)
class Field:
    name: str
    file: str  # as the model file names it
    mu_km3_s2: float
    radius_km: float
    stated_degree: int  # the file's own, of which only the lower degrees may have been read
    coefficients: Mapping[tuple[int, int], tuple[float, float]]  # C and S, fully normalised

    @property
    def degree(self) -> int:
        return max(degree for degree, _ in self.coefficients)

    def up_to(self, degree: int) -> "Field":
        kept = {index: pair for index, pair in self.coefficients.items() if index[0] <= degree}
        return replace(self, coefficients=kept)

    def zonal(self, degree: int, mu_km3_s2: float, radius_km: float) -> float:
        """Jₙ, for a body whose constants may differ a little from the file's."""
        scale = self.mu_km3_s2 / mu_km3_s2 * math.pow(self.radius_km / radius_km, degree)
        return -scale * normalising_factor(degree, 0) * self.coefficients[degree, 0][0]


def read_field(folder: Path, file: str) -> Field:
    """Read `file`, or else the copy of it that a generated folder keeps."""
    if not (folder / file).exists() and (folder / KEPT_FILE).is_file():
        kept = _Reader(folder / KEPT_FILE)
        if kept.header.get(_KEPT_FROM, (0, ""))[1] == file.strip():
            return kept.field(file)
    return _Reader(folder / file).field(file)


def kept_text(field: Field) -> str:
    header = {
        _KEPT_FROM: field.file,
        "product_type": "gravity_field",
        "modelname": field.name,
        "earth_gravity_constant": f"{field.mu_km3_s2 * 1e9:.15g}",
        "radius": f"{field.radius_km * 1e3:.15g}",
        "max_degree": field.degree,
        "errors": "no",
        "norm": "fully_normalized",
    }
    lines = [f"{key:24}{value}" for key, value in header.items()] + [_END_OF_HEAD]
    for (degree, order), (cosine, sine) in ({(0, 0): (1, 0)} | dict(field.coefficients)).items():
        lines.append(f"{_STATIC} {degree:4} {order:4} {cosine:24.16e} {sine:24.16e}")
    return "\n".join(lines) + "\n"


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as stream:
                self.lines = read_text(stream, None, Report(file=str(path))).split("\n")
        except OSError as error:
            raise SatvisError(
                f"{path}: {error.strerror}. Give the path of an ICGEM file, from the model file's "
                "folder."
            ) from None
        self.header: dict[str, tuple[int, str]] = {}  # each key's line and value
        for number, line in enumerate(self.lines, start=1):
            key, value = [*line.split(maxsplit=1), "", ""][:2]
            if key.lower().startswith(_END_OF_HEAD):
                self.head_lines = number
                return
            if key.lower().startswith("begin_of_head"):  # what came before was prose
                self.header.clear()
            self.header[key.lower().removeprefix("earth_")] = number, value.strip()
        raise SatvisError(
            f"{path}: no line says {_END_OF_HEAD}, so this is cut off, or is no ICGEM file. "
            "Give a .gfc file."
        )

    def field(self, file: str) -> Field:
        line, norm = self.header.get("norm", (0, "fully_normalized"))
        if not re.match("fully_normali[sz]ed", norm.lower()):
            raise self.error(
                line, f"the norm is {norm[:40]!r}. Give a file that is fully_normalized."
            )
        mu_m3_s2, radius_m = self.stated("gravity_constant"), self.stated("radius")
        stated_degree = int(self.stated("max_degree"))
        if stated_degree < 2:
            raise self.error(self.header["max_degree"][0], "a field needs degree 2 at least.")
        # Through 15 digits, as the kept copy has them.
        mu_km3_s2, radius_km = float(f"{mu_m3_s2 / 1e9:.15g}"), float(f"{radius_m / 1e3:.15g}")
        name = self.header.get("modelname", (0, ""))[1]
        coefficients = self.coefficients(stated_degree)
        return Field(name, file, mu_km3_s2, radius_km, stated_degree, coefficients)

    def error(self, line: int, problem: str) -> SatvisError:
        return SatvisError(f"{self.path}, line {line}: {problem}")

    def stated(self, key: str) -> float:
        if key not in self.header:
            raise self.error(self.head_lines, f"the header ends without its {key}. Add that line.")
        line, text = self.header[key]
        value = self.number(line, [*text.split(), ""][0])
        if value <= 0:
            raise self.error(line, f"{key} must be positive, not {value:g}. Correct it.")
        return value

    def number(self, line: int, text: str) -> float:
        value = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else math.nan
        if not math.isfinite(value):
            raise self.error(line, f"{text[:40]!r} is not a number. {_FETCH}")
        return value

    def coefficients(self, stated_degree: int) -> dict[tuple[int, int], tuple[float, float]]:
        wanted = min(stated_degree, HIGHEST_FIELD_DEGREE)
        found: dict[tuple[int, int], tuple[float, float]] = {}
        highest, varies, last = 0, False, self.head_lines
        for line, text in enumerate(self.lines[self.head_lines :], start=self.head_lines + 1):
            if not (words := text.lower().split()) or words[0].startswith("#"):
                continue
            last = line
            if words[0] in _VARIATIONS:
                varies = True
                continue
            index = self.index(line, words, stated_degree)
            highest = max(highest, index[0])
            if index in found:
                raise self.error(
                    line,
                    f"degree {index[0]}, order {index[1]} is given twice. "
                    "Give a static field, with one line for each coefficient.",
                )
            if 0 < index[0] <= wanted:
                found[index] = self.number(line, words[3]), self.number(line, words[4])
                if max(map(abs, found[index])) >= 1:
                    raise self.error(line, f"no normalised coefficient is so large. {_FETCH}")
        needed = [(degree, order) for degree in range(2, wanted + 1) for order in range(degree + 1)]
        if missing := [index for index in needed if index not in found]:
            raise self.error(
                last,
                f"the file ends without degree {missing[0][0]}, order {missing[0][1]}, though "
                f"its max_degree is {stated_degree}. {_FETCH}",
            )
        if highest < stated_degree or self.ends_in_a_number():
            raise self.error(last, f"the file ends early. {_FETCH}")
        if varies:
            notify(f"{self.path}: the field's changes with time are left out.")
        return dict(sorted(found.items()))

    def index(self, line: int, words: list[str], stated_degree: int) -> tuple[int, int]:
        digits = "".join(words[1:3])
        whole = len(words) >= 5 and digits.isdecimal() and len(digits) < 12
        if words[0] not in (_STATIC, _AT_EPOCH) or not whole:
            raise self.error(line, f"expected gfc, a degree, an order, C and S. {_FETCH}")
        degree, order = int(words[1]), int(words[2])
        if not order <= degree <= stated_degree:
            raise self.error(
                line,
                f"a field of max_degree {stated_degree} has no degree {degree}, order {order}. "
                "Correct the header or this line.",
            )
        return degree, order

    def ends_in_a_number(self) -> bool:
        """A last S that was cut short would still read as a number, and a far larger one."""
        words = self.lines[-1].lower().split()
        if len(words) != 5 or not self.lines[-1][-1].isdigit() or not self.number(0, words[4]):
            return False
        cosine_exponent, sine_exponent = (re.sub(r"^[-+.\d]*", "", one) for one in words[3:])
        return len(sine_exponent) < len(cosine_exponent)
