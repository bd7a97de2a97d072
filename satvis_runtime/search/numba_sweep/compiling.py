# mypy: allow-untyped-decorators
"""Compiles the sweep with Numba, into functions that C could call."""

from typing import Any, get_args, get_type_hints

import llvmlite.binding as llvm
import numba
from numba import types
from numba.extending import intrinsic

from satvis_runtime.search.numba_sweep import sorting, tiles
from satvis_runtime.search.numba_sweep.work import Sorting, Work


def compile_sweep() -> dict[str, Any]:
    """Each function takes the address of its arguments, eight bytes each, and returns a count."""
    return {
        "sweep": _exported(tiles.sweep, Work),
        "sort_by_pair": _exported(sorting.sort_by_pair, Sorting),
    }


def object_code(name: str, function: Any, machine: Any) -> bytes | None:
    """The function as an object file that needs nothing of Numba's, if it can be had."""
    module = llvm.parse_assembly(function.inspect_llvm())
    module.get_function(function.native_name).name = name
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != name:
            symbol.linkage = "internal"
    # With one entry left, the optimiser drops Numba's Python wrappers and its error path.
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(module, builder)
    needs = {
        one.name for one in (*module.functions, *module.global_variables) if one.is_declaration
    }
    if any(not need.startswith("llvm.") for need in needs):
        return None
    return bytes(machine.emit_object(module))


def _exported(function: Any, arguments: type) -> Any:
    fields = [_field_type(hint) for hint in get_type_hints(arguments).values()]
    record = types.NamedTuple(fields, arguments)

    @intrinsic
    def unpack(_: Any, address: Any) -> Any:
        def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
            layout = context.get_value_type(record)
            return builder.load(builder.bitcast(values[0], layout.as_pointer()))

        return record(address), code

    @numba.cfunc(types.int64(types.voidptr), error_model="numpy", _nrt=False)
    def entry(address: Any) -> Any:
        return function(unpack(address))

    return entry


def _field_type(hint: Any) -> Any:
    if hint in (int, float):
        return types.int64 if hint is int else types.float64
    (element,) = get_args(get_args(hint)[-1])
    return types.CPointer(numba.from_dtype(element))
