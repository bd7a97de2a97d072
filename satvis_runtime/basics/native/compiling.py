# mypy: allow-untyped-decorators
"""Compiles a recipe with Numba, into a function that C could call."""

import ctypes
import gc
import os
import pickle
import pkgutil
import sys
from types import FunctionType, ModuleType
from typing import Any, get_args

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from satvis_runtime.basics.native.front_end import linked_once, stop_at_ir
from satvis_runtime.basics.native.program import SYMBOL, Processor, Recipe, optimise

# Nothing allocates or is called from Python, and leaving both out halves the compilation.
_OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
compiled = numba.njit(error_model="numpy", forceinline=False, **_OPTIONS)
inlined = numba.njit(error_model="numpy", forceinline=True, **_OPTIONS)

_WORD = ir.IntType(64)


class _Record(types.Type):  # type: ignore[misc]
    """The address of a packed record. Passing its fields one by one would bloat every call."""

    def __init__(self, record: type) -> None:
        self.fields = {name: _field_type(hint) for name, hint in record.__annotations__.items()}
        super().__init__(f"{record.__module__}.{record.__name__}")


@register_model(_Record)
class _RecordModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, record: _Record) -> None:
        super().__init__(manager, record, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Record

    def generic_resolve(self, record: _Record, name: str) -> Any:
        return record.fields.get(name)


@lower_getattr_generic(_Record)
def _field(context: Any, builder: Any, record: _Record, address: Any, name: str) -> Any:
    word = builder.gep(address, [_WORD(list(record.fields).index(name))])
    kind = context.get_value_type(record.fields[name])
    value = builder.load(builder.bitcast(word, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _field_type(hint: Any) -> Any:
    if hint in (int, float):
        return types.int64 if hint is int else types.float64
    (element,) = get_args(get_args(hint)[-1])
    return types.CPointer(numba.from_dtype(element))


@intrinsic
def call(_: Any, address: Any, record: Any) -> Any:
    """Run the program that is loaded at `address`, on a `packed` record."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        kind = ir.FunctionType(_WORD, [values[1].type])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [values[1]])

    return types.int64(types.int64, record), code


def twins(module: ModuleType, *providers: ModuleType) -> dict[str, Any]:
    """A module's plain functions, compiled. Those that it imports are taken from `providers`."""
    names = dict(vars(module))
    for name, value in vars(module).items():
        if isinstance(value, FunctionType) and value.__module__ == module.__name__:
            names[name] = inlined(FunctionType(value.__code__, names))
        elif isinstance(value, FunctionType):
            names[name] = next(getattr(one, name) for one in providers if hasattr(one, name))
    return names


def c_function(recipe: Recipe) -> Any:
    function = pkgutil.resolve_name(recipe.entry)
    if recipe.arguments:
        function = function(*recipe.arguments)

    @numba.cfunc(types.int64(_Record(recipe.record)), error_model="numpy", _nrt=False)
    def entry(record: Any) -> Any:
        return function(record)

    return entry


def object_code(module: Any, entry: str, processor: Processor) -> bytes:
    """An object file that needs nothing of Numba's or Python's, or no bytes if there is none."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = processor.machine()
    module.get_function(entry).name = SYMBOL
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != SYMBOL:
            symbol.linkage = "internal"
    for one in module.functions:  # what is `compiled` stays a function: quicker to optimise
        is_ours = one.name.startswith("_ZN14satvis_runtime")
        if is_ours and b"alwaysinline" not in b"".join(one.attributes):
            one.add_function_attribute("noinline")
    # With one entry left, the optimiser drops Numba's Python wrappers and its error path. Where
    # only unrolling a loop shows that it cannot fail, that takes a second round.
    for _ in range(2):
        optimise(module, machine)
        symbols = (*module.functions, *module.global_variables)
        if all(_is_always_there(one.name) for one in symbols if one.is_declaration):
            return bytes(machine.emit_object(module))
    return b""


def _is_always_there(symbol: str) -> bool:
    """LLVM's own operations are, and so is the C library's mathematics."""
    return symbol.startswith("llvm.") or (
        not symbol.startswith(("Py", "_Py")) and hasattr(ctypes.CDLL(None), symbol)
    )


def serve() -> None:
    """Read a recipe and a processor from standard input, and write the object file."""
    recipe, processor = pickle.load(sys.stdin.buffer)
    gc.disable()
    stop_at_ir()
    function = c_function(recipe)
    sys.stdout.buffer.write(object_code(linked_once(function), function.native_name, processor))
    sys.stdout.flush()
    os._exit(0)  # there is nothing to tidy, and taking Numba down is slow
