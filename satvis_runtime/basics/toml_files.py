"""Reads the TOML of model files, claims files and rules files."""

import re
from pathlib import Path
from typing import Any

from satvis_runtime.basics.errors import SatvisError

QUOTE_LATEX = "Between double quotes TOML reads a backslash as an escape, so use single quotes."


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise SatvisError(
            f"{path}: line {line} is not UTF-8 text, as TOML must be. Save the file as UTF-8."
        ) from None
    except OSError as error:
        raise SatvisError(f"{path}: {error.strerror}. Give the path of a TOML file.") from None


def parse_toml(text: str, source: object) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        # TOML's message has the line's number, but not its key.
        found = re.search(r"at line (\d+)", str(error))
        lines = text.split("\n")[int(found[1]) - 1 :] if found else []
        quoted = f" The line is: {lines[0].strip()[:80]}" if lines else ""
        mend = f" {QUOTE_LATEX}" if "\\" in quoted and '"' in quoted else ""
        raise SatvisError(f"{source}: not valid TOML: {error}.{mend}{quoted}") from None
