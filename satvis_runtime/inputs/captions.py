"""What the text around a table says of its frame, time scale, centre and object."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from satvis_runtime.basics.frames import frozen_frame, known_frame
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.times import known_scale
from satvis_runtime.inputs.titles import VAGUE_FRAMES

_STK_TITLE = re.compile(r'"?Satellite-([^:]{1,80}):\s+(Inertial\b)?')
_BODY = "(moon|mars|venus|mercury|jupiter|saturn|uranus|neptune|sun)"
_CENTRE = (
    rf"\b{_BODY}[- ](?:cent(?:red|ered|ric)|inertial|fixed|j2000|icrf)"
    rf"|\b(?:cent(?:er|re|ral)(?:[ _]?body)?(?:[ _]name)? ?[:=]|cent(?:red|ered) on) ?{_BODY}"
)
# "GPS" and "Galileo" name constellations too, so they are scales only beside the word for time.
_SCALE = (
    r"\b(TAI|TT|TDT|TDB|TCG|TCB|UT1|GPST)\b(?![&-])"
    r"|(?i:\b(\w+)[ _-]time\b|\b(?:times?|epochs?)(?:[ _]?s(?:cale|ystem))?(?: are| is)?"
    r"(?: in | ?[:=(] ?)(\w+))"
)
_ZONE = (
    r"(?i:\blocal time|\b(?:UTC|GMT) ?[-+] ?0?[1-9])"
    r"|(?i:times?|epochs?)\b.{0,12}\b(?:[ECMP][SD]T|CES?T|BST|IST|JST|MSK)\b"
)
_FIXED = r"(?i)\b(?:earth|body)[- ]fixed|\bfixed (?:position|frame)|(?:frame|system) ?[:=] ?fixed"
_TRUE_OF_TEME = ("eci", "inertial")  # stored tables with such a caption must go on opening
_NOT_ONLY_FRAMES = ("FIXED", "WGS84", "MEME", "TOE", "MOE")


class Said(NamedTuple):
    frame: str = ""
    scale: str = ""
    centre: str = ""
    name: str = ""


def read_captions(captions: list[tuple[int, str]], given: Collection[str], report: Report) -> Said:
    """`given` names those of frame, scale and centre that columns give, so captions need not."""
    said: dict[str, str] = {}
    vague: list[tuple[int, str]] = []
    for line, whole in captions:
        text = " ".join(whole[:500].split())
        found = [(kind, value) for kind, value in _statements(text) if kind not in given]
        for kind, value in found:
            if kind == "zone" and "scale" not in given:
                raise report.refusal(
                    line,
                    f"the text says {value!r}. Give each time its offset, as in "
                    "2026-07-24T12:30+02:00, or in UTC, and remove that text.",
                )
            if kind == "vague":
                vague.append((line, value))
            elif kind in Said._fields and said.setdefault(kind, value) != value:
                raise report.refusal(
                    line,
                    f"the text around the table names both {said[kind]} and {value} as its "
                    f"{kind}. Remove the one that does not apply.",
                )
        if used := [value for kind, value in found if kind in Said._fields[:3]]:
            where = f"{', '.join(dict.fromkeys(used))} in {report.place(line)}"
            report.note("a frame, time scale or centre is taken from a table's caption", where)
        elif "frame" in given or all(kind != "vague" for kind, _ in found):
            report.ignore(line, whole)
    for line, word in vague if "frame" not in {*said, *given} else ():
        if word.lower() not in _TRUE_OF_TEME:
            raise report.refusal(
                line,
                f"the text says {word!r}, which is not one definite frame. Add a column 'frame' "
                "with TEME, EME2000, GCRF or the like.",
            )
        report.note(
            "a caption names no one inertial frame, so TEME is taken. For J2000, which can be "
            "50 km away in low orbit, add a column 'frame'",
            f"{word!r} in {report.place(line)}",
        )
    return Said(**said)


def _statements(text: str) -> Iterator[tuple[str, str]]:
    if report_title := _STK_TITLE.match(text):
        yield "name", report_title[1].strip()
        if report_title[2]:
            yield "frame", "GCRF"
        text = text[report_title.end() :]
    for found in re.finditer(_CENTRE, text, re.IGNORECASE):
        yield "centre", (found[1] or found[2]).lower()
    for found in re.finditer(_SCALE, text):
        if (scale := known_scale(found[found.lastindex or 0])) not in (None, "UTC"):
            yield "scale", str(scale)
    if zone := re.search(_ZONE, text):
        yield "zone", zone[0]
    if re.search(_FIXED, text):
        yield "frame", "ITRF"
    phrases = r"(?i)(?:true|mean|teme) of (?:date|epoch)|j2000[ _]ecliptic|[^\W_]+"
    for word in re.findall(phrases, text):
        is_plain_word = len(word) < 4 and not word.isupper()  # as "mod" and "Tod" are
        if is_plain_word or word.upper() in _NOT_ONLY_FRAMES:
            continue
        if frame := known_frame(word):
            yield "frame", frame
        elif word.lower() in VAGUE_FRAMES or frozen_frame(word):
            yield "vague", word
