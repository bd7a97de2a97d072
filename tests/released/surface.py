"""Describes what programs can rely on, in the form of `stored/surface.json`."""

import argparse
import inspect
import typing
from unittest import mock

import satvis_runtime
from satvis_derive import generation, verification
from satvis_kernels.numpy_kernels import visibility
from satvis_runtime.cli.main import main

MODULES = {module.__name__: module for module in (satvis_runtime, generation, verification)}
KERNELS = [visibility.rise_set, visibility.rise_set_of_anomalies]


def parameters(function):
    """[name, kind, default] of each, with the keys of `**options` spelt out."""
    found = []
    for one in inspect.signature(function).parameters.values():
        if typing.get_origin(one.annotation) is typing.Unpack:
            names = typing.get_args(one.annotation)[0].__annotations__
            found += [[name, "KEYWORD_ONLY", "optional"] for name in names]
        else:
            default = "required" if one.default is one.empty else repr(one.default)
            found.append([one.name, one.kind.name, default])
    return found


def callables():
    found = {function.__name__: function for function in KERNELS}
    for prefix, module in MODULES.items():
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                found[f"{prefix}.{name}"] = value
                continue
            for member, method in inspect.getmembers(value, inspect.isfunction):
                if not member.startswith("_"):
                    found[f"{prefix}.{name}.{member}"] = method
    return found


def classes():
    found = {}
    for prefix, module in MODULES.items():
        for name in module.__all__:
            if inspect.isclass(kind := getattr(module, name)):
                members = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
                found[f"{prefix}.{name}"] = {
                    "fields": list(getattr(kind, "_fields", ())),
                    "members": sorted(one for one in members if not one.startswith("_")),
                }
    return found


def flags(command):
    """Each flag of a command, with how many values it takes and its choices."""
    parsers = []

    def catch(parser, *_):
        parsers.append(parser)
        raise BrokenPipeError

    with (
        mock.patch.object(argparse.ArgumentParser, "parse_known_intermixed_args", catch),
        mock.patch("satvis_runtime.cli.main._discard_output"),
    ):
        main([command])
    return {
        flag: {"values": action.nargs, "choices": action.choices and list(action.choices)}
        for action in parsers[0]._actions
        for flag in action.option_strings
    }
