"""A program written against a release keeps working. The record is added to, never rewritten."""

import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASED = json.loads((Path(__file__).parent / "stored/surface.json").read_text())


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_functions_take_what_they_took(name):
    old, new = RELEASED["functions"][name], surface.parameters(surface.callables()[name])
    by_position = [one[:2] for one in old if "POSITIONAL" in one[1]]
    assert [one[:2] for one in new[: len(by_position)]] == by_position
    defaults = {name: default for name, _, default in new}
    for parameter, _, default in old:
        assert default in ("required", defaults.pop(parameter))
    assert "required" not in defaults.values()


@pytest.mark.parametrize("name", RELEASED["classes"])
def test_classes_keep_their_members_and_the_order_of_their_fields(name):
    old, new = RELEASED["classes"][name], surface.classes()[name]
    assert set(old["members"]) <= set(new["members"])
    assert new["fields"] == old["fields"]  # programs unpack these tuples, so none may be added


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_commands_keep_their_flags(command):
    new = surface.flags(command)
    for flag, old in RELEASED["commands"][command].items():
        assert new[flag]["values"] == old["values"], flag
        if new[flag]["choices"]:
            assert old["choices"] and set(old["choices"]) <= set(new[flag]["choices"]), flag
