"""Keeps users' text as text, wherever it lands."""

import re

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def terminal_text(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return _CONTROLS.sub(lambda found: found.group().encode("unicode_escape").decode(), text)


def csv_field(text: str) -> str:
    """Quote where CSV needs it, and put an apostrophe before what a spreadsheet would run."""
    if _is_formula(text):
        text = "'" + text
    if any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def from_csv_field(text: str) -> str:
    """Take that apostrophe off again."""
    return text[1:] if text[:1] == "'" and _is_formula(text[1:]) else text


def _is_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
