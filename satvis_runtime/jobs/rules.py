"""Kinds of link: the one that the options describe, or those of a rules file."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from satvis_runtime.basics.errors import SatvisError, blamed, suggestion
from satvis_runtime.basics.toml_files import parse_toml, read_text
from satvis_runtime.inputs.between import Between, as_texts, sides_of
from satvis_runtime.inputs.patterns import listed
from satvis_runtime.jobs.generated_conditions import Formula
from satvis_runtime.jobs.limits import LIMITS, checked_limits

_KEYS = ("name", "between", "where", *LIMITS)
_EXAMPLE = 'Write [[link]] on a line, and then name = "crosslink" and its limits.'


class Rule(NamedTuple):
    name: str  # empty unless a rules file has links
    place: str  # for messages
    between: Between
    limits: dict[str, Any]  # only those that are given
    conditions: tuple[Formula, ...]
    definitions: tuple[Formula, ...] = ()

    def settings(self) -> dict[str, Any]:
        """Fit for JSON."""
        texts = [one.text for one in self.conditions]
        return {"name": self.name, "between": as_texts(self.between), **self.limits, "where": texts}


def rules_of(options: Mapping[str, Any]) -> list[Rule]:
    """Each has the options' conditions after its own. Its limits are its own alone."""
    common = conditions_in(options.get("where"), "--where")
    if (given := options.get("rules")) is None:
        return [Rule("", "", [], {}, common)]
    if isinstance(given, Mapping):
        rules = _Reader(given, "rules", "").rules()
    elif isinstance(given, str | os.PathLike):
        text = read_text(Path(given))
        rules = _Reader(parse_toml(text, given), str(given), text).rules()
    else:
        raise SatvisError(f"rules is {given!r:.80}. Give a TOML file, or a dict of its content.")
    return [one._replace(conditions=one.conditions + common) for one in rules]


def conditions_in(where: Any, place: str) -> tuple[Formula, ...]:
    texts = [] if where is None else listed(where)
    for text in texts:
        if not isinstance(text, str):
            raise SatvisError(
                f'{place}: {text!r:.80} is not text. Write a condition like "range_km < 3000".'
            )
    return tuple(Formula(text, place) for text in texts)


class _Reader:
    def __init__(self, content: Mapping[str, Any], source: str, text: str) -> None:
        self._content, self._source, self._lines = content, source, text.split("\n")

    def rules(self) -> list[Rule]:
        for key in self._content.keys() - {"define", "link"}:
            raise SatvisError(
                f"{self._place(self._line(key))}: {key!r:.40} is neither [define] nor [[link]]."
                + (suggestion(str(key), ("define", "link")) or f" {_EXAMPLE}")
            )
        definitions, line = tuple(self._definitions()), 0
        tables = self._content.get("link")
        if tables is None and definitions:
            return [Rule("", "", [], {}, (), definitions)]
        if not isinstance(tables, list | tuple) or not all(isinstance(t, Mapping) for t in tables):
            tables = []
        if not tables:
            raise SatvisError(f"{self._place(self._line('link'))}: there is no link. {_EXAMPLE}")
        rules: dict[str, Rule] = {}
        for table in tables:
            line = self._line("link", after=line)
            rule = self._rule(table, line)._replace(definitions=definitions)
            if rules.setdefault(rule.name, rule) is not rule:
                raise SatvisError(f"{rule.place}: an earlier link has this name. Choose another.")
        return list(rules.values())

    def _definitions(self) -> Iterator[Formula]:
        table, first = self._content.get("define", {}), self._line("define")
        if not isinstance(table, Mapping):
            raise SatvisError(f"{self._place(first)}: write [define], then name = value on lines.")
        for name, value in table.items():
            place = self._place(self._line(name, after=first))
            if isinstance(value, bool) or not isinstance(value, str | int | float):
                raise SatvisError(
                    f"{place}: {name!r:.40} is {value!r:.80}. Give a number or a quoted formula."
                )
            yield Formula(str(value), place, str(name))

    def _rule(self, table: Mapping[str, Any], line: int) -> Rule:
        def place_of(key: str) -> str:
            return self._place(self._line(key, after=line) or line)

        name = table.get("name")
        if not isinstance(name, str) or not name.strip():
            raise SatvisError(f'{self._place(line)}: this link has no name. Add name = "…".')
        limits: dict[str, Any] = {}
        for key, value in table.items():
            with blamed(place_of(key)):
                if key not in _KEYS:
                    mend = suggestion(str(key), _KEYS) or f" It has {', '.join(_KEYS)}."
                    if str(key).startswith(("min_duration", "merge_gaps")):
                        mend = " Give it as an option of the job, for all links."
                    raise SatvisError(f"a link has no key {key!r:.40}.{mend}")
                limits |= checked_limits({key: value})
        with blamed(place_of("between")):
            between = sides_of(table.get("between"))
        conditions = conditions_in(table.get("where"), place_of("where"))
        return Rule(name, f"{self._place(line)}, link {name!r:.40}", between, limits, conditions)

    def _line(self, key: Any, after: int = 0) -> int:
        """The number of the next line that starts with this key, or 0. TOML does not tell."""
        starts = re.compile(rf"""\s*\[*\s*["']?{re.escape(str(key))}["']?\s*[]=.]""").match
        later = enumerate(self._lines[after:], after + 1)
        return next((number for number, line in later if starts(line)), 0)

    def _place(self, line: int) -> str:
        return f"{self._source}, line {line}" if line else self._source
