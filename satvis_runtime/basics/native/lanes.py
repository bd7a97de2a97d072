# mypy: allow-untyped-decorators
"""Short vectors as a Numba type, so that the inner loop is SIMD by construction.

They have the arithmetic of floats, so the generated scalar kernels take them as they are. A
comparison gives an integer with one bit for each lane. LLVM splits them to suit any processor.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

VECTOR_BITS = 512
_INDEX = ir.IntType(32)
_INLINED = {"jit_options": {"forceinline": True}, "strict": False}


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = VECTOR_BITS // dtype.bitwidth
        super().__init__(f"{dtype}x{self.count}")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _shuffled(builder: Any, one: Any, two: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(one, two, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _widened(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """A scalar goes into every lane."""
    if kind == lanes:
        return value
    scalar = context.cast(builder, value, kind, lanes.dtype)
    first = builder.insert_element(context.get_value_type(lanes)(None), scalar, _INDEX(0))
    return _shuffled(builder, first, first, [0] * lanes.count)


def _lanewise(emit: Callable[..., Any], kinds: tuple[Any, ...], result: Any = None) -> Any:
    """The signature and code of an operation on any mixture of lanes and scalars."""
    lanes = next(kind for kind in kinds if isinstance(kind, Lanes))

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, strict=True)
        return emit(builder, *(_widened(context, builder, *one, lanes) for one in operands))

    return (result or lanes)(*kinds), code


def _define(function: Any, emit: Callable[..., Any], result: Any = None) -> None:
    """Make a function of two arguments work on lanes."""

    @intrinsic
    def operation(_: Any, one: Any, two: Any) -> Any:
        return _lanewise(emit, (one, two), result)

    @overload(function, **_INLINED)
    def select(one: Any, two: Any) -> Any:
        if isinstance(one, Lanes) or isinstance(two, Lanes):
            return lambda one, two: operation(one, two)
        return None


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, one, two: getattr(builder, instruction)(one, two, flags=["contract"])


def _comparison(relation: str) -> Callable[..., Any]:
    def emit(builder: Any, one: Any, two: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(relation, one, two), ir.IntType(one.type.count))
        return builder.zext(bits, ir.IntType(64))

    return emit


def _extreme(relation: str) -> Callable[..., Any]:
    return lambda builder, one, two: builder.select(
        builder.fcmp_ordered(relation, one, two), one, two
    )


def lesser(one: Any, two: Any) -> Any:
    """The smaller value in each lane. Compiled code only."""


def greater(one: Any, two: Any) -> Any:
    """The larger value in each lane. Compiled code only."""


_define(operator.add, _arithmetic("fadd"))
_define(operator.sub, _arithmetic("fsub"))
_define(operator.mul, _arithmetic("fmul"))
_define(operator.truediv, _arithmetic("fdiv"))
_define(operator.lt, _comparison("<"), types.int64)
_define(operator.le, _comparison("<="), types.int64)
_define(operator.gt, _comparison(">"), types.int64)
_define(operator.ge, _comparison(">="), types.int64)
_define(lesser, _extreme("<"))
_define(greater, _extreme(">"))


def _unary(llvm_name: str) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        name = f"llvm.{llvm_name}.v{value.type.count}{value.type.element.intrinsic_name}"
        kind = ir.FunctionType(value.type, [value.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])

    return intrinsic(lambda _, value: _lanewise(emit, (value,)))


square_root, _magnitude = _unary("sqrt"), _unary("fabs")


@overload(operator.neg, **_INLINED)
def _negative(value: Any) -> Any:
    return (lambda value: value * -1.0) if isinstance(value, Lanes) else None


@overload(math.sqrt, **_INLINED)
def _root(value: Any) -> Any:
    return (lambda value: square_root(value)) if isinstance(value, Lanes) else None


@overload(abs, **_INLINED)
@overload(math.fabs, **_INLINED)
def _absolute(value: Any) -> Any:
    return (lambda value: _magnitude(value)) if isinstance(value, Lanes) else None


@intrinsic
def by_sign(_: Any, test: Any, negative: Any, otherwise: Any) -> Any:
    """In each lane, `negative` if `test` is below zero."""

    def emit(builder: Any, test: Any, negative: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", test, test.type(None)), negative, otherwise)

    return _lanewise(emit, (test, negative, otherwise))


def _address(context: Any, builder: Any, lanes: Lanes, pointer: Any, index: Any) -> Any:
    vector = context.get_value_type(lanes)
    return builder.bitcast(builder.gep(pointer, [index]), vector.as_pointer())


@intrinsic
def load(_: Any, pointer: Any, index: Any) -> Any:
    lanes = Lanes(pointer.dtype)

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, lanes, *values), align=4)

    return lanes(types.CPointer(pointer.dtype), types.int64), code


@intrinsic
def store(_: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Store lanes, or a scalar in each lane's place."""
    lanes = Lanes(pointer.dtype)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = _widened(context, builder, values[2], signature.args[2], lanes)
        builder.store(vector, _address(context, builder, lanes, *values[:2]), align=4)

    return types.void(pointer, types.int64, value), code


@intrinsic
def store_bits(_: Any, words: Any, group: Any, bits: Any) -> Any:
    """Store the comparison of sixteen lanes, as that group of sixteen among the words' bits."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> None:
        short = ir.IntType(16)
        groups = builder.bitcast(values[0], short.as_pointer())
        builder.store(builder.trunc(values[2], short), builder.gep(groups, [values[1]]))

    return types.void(words, types.int64, types.int64), code


@intrinsic
def transpose(_: Any, pointer: Any, index: Any) -> Any:
    """Transpose, in place, the square of vectors that starts at `index`."""
    lanes = Lanes(pointer.dtype)
    size, half = lanes.count, lanes.count // 2

    def code(context: Any, builder: Any, _: Any, values: Any) -> None:
        first = _address(context, builder, lanes, *values)
        places = [builder.gep(first, [_INDEX(row)]) for row in range(size)]
        rows = [builder.load(place, align=4) for place in places]
        zipped = [lane // 2 + size * (lane % 2) for lane in range(2 * size)]
        for _ in range(half.bit_length()):  # perfect shuffles: log₂ of them make a transpose
            rows = [
                _shuffled(builder, one, two, part)
                for one, two in zip(rows[:half], rows[half:], strict=True)
                for part in (zipped[:size], zipped[size:])
            ]
        for row, place in zip(rows, places, strict=True):
            builder.store(row, place, align=4)

    return types.void(pointer, types.int64), code


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set. There must be one."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.cttz(
        values[0], cgutils.true_bit
    )


@intrinsic
def prefetch(_: Any, pointer: Any, index: Any) -> Any:
    """Start bringing an element into the second-level cache. Any index is safe."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> None:
        address = builder.bitcast(builder.gep(values[0], [values[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(2), _INDEX(1)])

    return types.void(pointer, types.int64), code
