"""An argument parser that refuses in one line and suggests the nearest spelling."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from satvis_runtime.basics.errors import SatvisError, suggestion


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, examples: Sequence[str]) -> None:
        super().__init__(
            prog=f"satvis {command}",
            description=description,
            epilog="examples:\n" + "\n".join(f"  {example}" for example in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would break when a later option shares it
        )
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -1e2 is a value too

    def parse(self, arguments: Sequence[str]) -> argparse.Namespace:
        options, unknown = self.parse_known_intermixed_args(arguments)
        if unknown:
            word = unknown[0].partition("=")[0]
            # Without the dashes, which alone make any two short options look alike.
            flags = [flag[2:] for flag in self._option_string_actions if flag.startswith("--")]
            hint = suggestion(word.lstrip("-"), flags).replace(" '", " '--")
            self.error(f"unknown argument {word!r}.{hint}")
        return options

    def error(self, message: str) -> NoReturn:
        stop = "" if message.endswith((".", "?")) else "."
        raise SatvisError(f"{message}{stop} See '{self.prog} --help'.")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            choices = [str(choice) for choice in action.choices]
            raise argparse.ArgumentError(
                action,
                f"{value!r} is not one of {', '.join(choices)}.{suggestion(str(value), choices)}",
            )


def add_where_option(group: Any, purpose: str = "a condition that must hold") -> None:
    group.add_argument(
        "--where",
        action="append",
        metavar="CONDITION",
        help=f"{purpose}, such as 'abs(range_rate_km_s) < 3 and first.sunlit'; repeatable",
    )
