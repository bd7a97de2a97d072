"""What a column's title says: "Vx (m/s)", "x_ecef_km", "Time (TAI)", "Elevation [ft]"."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from satvis_runtime.basics.frames import known_frame
from satvis_runtime.inputs.times import known_scale
from satvis_runtime.inputs.units import factor
from satvis_runtime.inputs.values import read_key

TIMES = ("epoch", "date", "periapsis_time")
VAGUE_FRAMES = ("eci", "inertial", "ecliptic", "lvlh", "ric", "rtn", "ned", "enu")
_TIME_WORDS = ("epoch", "time", "datetime", "timestamp", "t")
_FORMAT_WORDS = re.compile(r"iso|8601|iso8601|z|gregorian|calendar|of|in|[ymdhs]{2,}|ddthh|f+")


class Column(NamedTuple):
    name: str
    unit: str  # "" for a plain number or text
    spellings: str  # without their unit and without marks, the better first


Vocabulary = tuple[Column, ...]


class Title(NamedTuple):
    text: str
    column: str = ""  # "" if it is not understood
    stem: str = ""  # the title without what qualifies it
    rank: int = 0  # of two titles for one column, the lower is used
    by: float | None = None  # the factor to the column's unit, if the title names a unit
    frame: str = ""
    scale: str = ""
    day_count: str = ""  # "JD" or "MJD"


@lru_cache(maxsize=4096)
def read_title(text: str, vocabulary: Vocabulary) -> Title:
    if len(text) > 80 or text[:1].isdigit():
        return Title(text)
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.sub("[°º]", " deg ", text))
    words = read_key(spaced).split("_")
    if time := _time_title(text, words):
        return time
    if title := _quantity(text, words, vocabulary):
        return title
    for frame, others in _without_frames(words):
        if title := _quantity(text, others, vocabulary):
            return title._replace(frame=frame, rank=title.rank + 1)
    return Title(text)


def _quantity(text: str, words: list[str], vocabulary: Vocabulary) -> Title | None:
    for count in range(len(words), 0, -1):
        stem, unit = "".join(words[:count]), "_".join(words[count:])
        for column, place in _by_spelling(vocabulary).get(stem, ()):
            if not unit:
                return Title(text, column.name, stem, 2 if column.unit else place)
            if by := factor(unit, column.unit):
                return Title(text, column.name, stem, int(by != 1), by)
    return None


@lru_cache
def _by_spelling(vocabulary: Vocabulary) -> dict[str, list[tuple[Column, int]]]:
    columns: dict[str, list[tuple[Column, int]]] = {}
    for column in vocabulary:
        for place, spelling in enumerate(column.spellings.split()):
            columns.setdefault(spelling, []).append((column, place))
    return columns


def _without_frames(words: list[str]) -> Iterator[tuple[str, list[str]]]:
    for length in range(min(len(words) - 1, 3), 0, -1):
        for first in range(len(words) - length + 1):
            name = "".join(words[first : first + length])
            if frame := known_frame(name) or name.upper() * (name in VAGUE_FRAMES):
                yield frame, words[:first] + words[first + length :]


def _time_title(text: str, words: list[str]) -> Title | None:
    spelt = re.sub("^jd(?=[tu])", "jd ", " ".join(words))
    words = spelt.replace("modified julian", "mjd").replace("julian", "jd").split()
    scales = {scale for word in words if (scale := known_scale(word))}
    counts = {word.upper() for word in words if word in ("jd", "mjd")}
    rest = {w for w in words if not (known_scale(w) or _FORMAT_WORDS.fullmatch(w))} - {"jd", "mjd"}
    if len(scales) > 1 or len(counts) > 1 or rest - {*_TIME_WORDS, "date", "periapsis"}:
        return None
    scale, count = "".join(scales), "".join(counts)
    if not (rest or count or scale in ("UTC", "TAI", "TDB")) or rest == {"periapsis"}:
        return None
    column = "periapsis_time" if "periapsis" in rest else "epoch"
    if rest == {"date"} and not count:
        column = "date"
    is_usual = bool(rest & {"epoch", "time"}) and not count
    rank = 2 * (not is_usual) + (scale not in ("", "UTC"))
    return Title(text, column, column, rank, scale=scale, day_count=count)
