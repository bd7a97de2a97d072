"""Findings and replays as text, Markdown or JSON. The templates hold the layout."""

import json
import re
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from satvis_derive.checking.finding import Finding
from satvis_derive.codegen.templating import environment_for
from satvis_derive.paper.latex import displays
from satvis_derive.paper.replay import TableReplay
from satvis_derive.paper.statements import TOLERANCE_S
from satvis_runtime.basics.errors import notify
from satvis_runtime.output.escaping import terminal_text

_EXTENSIONS = {".md": "markdown", ".json": "json", ".html": "html", ".htm": "html", ".tex": "latex"}
_EXTENSIONS |= {".pdf": "pdf"}  # which no command writes
_WIDTH = 100


def format_for(path: str | None, formats: Sequence[str]) -> str:
    """The format that a file's extension asks for, or else text."""
    named = _EXTENSIONS.get(Path(path or "").suffix.lower(), "text")
    if named in formats:
        return named
    notify(f"{path} gets plain text. This command's formats are {', '.join(formats)}.")
    return "text"


def as_json(records: Sequence[Finding] | Sequence[TableReplay]) -> str:
    return json.dumps([asdict(record) for record in records], indent=2) + "\n"


def render(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.jinja").render(**values)


@cache
def _environment() -> jinja2.Environment:
    environment = environment_for("reports")
    environment.globals["tolerance_s"] = TOLERANCE_S
    environment.filters |= {
        "cell": lambda text: _code(text.replace("|", "¦")),  # a bar ends a cell even within code
        "code": _code,
        "displays": displays,
        "labelled": _labelled,
        "one_line": _one_line,
        "prose": _prose,
        "remarks": _remarks,
        "whole": lambda number: f"{number:,.0f}",
    }
    return environment


def _remarks(finding: Finding) -> list[tuple[str, str]]:
    """What is said of a claim, each with its label."""
    rows = [
        ("read as", finding.read_as),
        ("given", finding.condition),
        ("source", finding.source),
        ("misprint", finding.correction),
        ("mended", finding.suggestion),
        *(("derived", formula) for formula in finding.corrected),
        ("difference", finding.difference),
        ("ratio", finding.ratio),
        ("evidence", finding.evidence),
        *(("note", note) for note in finding.notes),
    ]
    return [(label, text) for label, text in rows if text]


def _one_line(text: str) -> str:
    return terminal_text(" ".join(text.split()))


def _labelled(text: str, label: str) -> str:
    """A paragraph that hangs from its label."""
    lead = f"  {label:<11}"
    return textwrap.fill(
        _one_line(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _code(text: str) -> str:
    """A Markdown code span. Within one, nothing is markup, a link or a mention."""
    line = _one_line(text)
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    padding = " " if "`" in line else ""
    return f"{fence}{padding}{line}{padding}{fence}"


def _prose(text: str) -> str:
    """Our own sentences, which hold names such as J2**2 and Hyp_1."""
    return re.sub(r"[\\`*<>\[\]|$~]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])", r"\\\g<0>", text)
