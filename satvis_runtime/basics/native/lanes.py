# mypy: allow-untyped-decorators
"""Short vectors as a Numba type, so that the inner loop is SIMD by construction.

They have the arithmetic of floats, so the generated scalar kernels take them as they are. A
comparison gives an integer with one bit for each lane. LLVM splits them to suit any processor.
"""

import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

VECTOR_BITS = 512
_INDEX = ir.IntType(32)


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
    if kind == lanes or not isinstance(lanes, Lanes):
        return context.cast(builder, value, kind, lanes)
    scalar = context.cast(builder, value, kind, lanes.dtype)
    first = builder.insert_element(context.get_value_type(lanes)(None), scalar, _INDEX(0))
    return _shuffled(builder, first, first, [0] * lanes.count)


def _lanewise(emit: Callable[..., Any], kinds: tuple[Any, ...], result: Any = None) -> Any:
    """The signature and code of an operation on any mixture of lanes and scalars."""
    lanes = next((kind for kind in kinds if isinstance(kind, Lanes)), types.float64)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, strict=True)
        return emit(builder, *(_widened(context, builder, *one, lanes) for one in operands))

    return (result or lanes)(*kinds), code


def _define(function: Any, emit: Callable[..., Any], result: Any = None, count: int = 2) -> None:
    """Make a function work on lanes. An `overload` would be compiled for each mixture of types."""
    is_ours = function.__module__ == __name__  # and then it serves scalars too

    @infer_global(function)
    class _Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, kinds: tuple[Any, ...], _: Any) -> Any:
            applies = is_ours or any(isinstance(kind, Lanes) for kind in kinds)
            return _lanewise(emit, kinds, result)[0] if applies and len(kinds) == count else None

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _lanewise(emit, signature.args)[1](context, builder, signature, values)

    for kinds in itertools.product((Lanes, types.Number), repeat=count):
        if is_ours or Lanes in kinds:
            lower_builtin(function, *kinds)(code)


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


def _unary(llvm_name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        name = f"llvm.{llvm_name}.v{value.type.count}{value.type.element.intrinsic_name}"
        kind = ir.FunctionType(value.type, [value.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])

    return emit


square_root: Callable[[Any], Any] = math.sqrt
_define(math.sqrt, _unary("sqrt"), count=1)
_define(math.fabs, _unary("fabs"), count=1)
_define(abs, _unary("fabs"), count=1)
_define(operator.neg, lambda builder, value: builder.fneg(value), count=1)


@intrinsic
def by_sign(_: Any, test: Any, negative: Any, otherwise: Any) -> Any:
    """In each lane, `negative` if `test` is below zero."""

    def emit(builder: Any, test: Any, negative: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", test, test.type(None)), negative, otherwise)

    return _lanewise(emit, (test, negative, otherwise))


@intrinsic
def rotated(_: Any, value: Any) -> Any:
    """Each lane takes the next one's value, and the last the first's."""
    order = [*range(1, value.count), 0]
    return _lanewise(lambda builder, value: _shuffled(builder, value, value, order), (value,))


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        (value,) = values
        while half := value.type.count // 2:
            parts = (list(range(first, first + half)) for first in (0, half))
            value = builder.fadd(
                *(_shuffled(builder, value, value, part) for part in parts), flags=["contract"]
            )
        return builder.extract_element(value, _INDEX(0))

    return value.dtype(value), code


def any_negative(values: Any) -> Any:
    """Compiled code only."""


def _any_negative(builder: Any, values: Any) -> Any:
    bits = _comparison("<")(builder, values, values.type(None))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


_define(any_negative, _any_negative, types.boolean, count=1)


@intrinsic
def vectors(_: Any, pointer: Any, index: Any) -> Any:
    """The memory from `index` on, as an array of lanes. It must start on a cache line."""
    lanes = Lanes(pointer.dtype)

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _address(context, builder, lanes, *values)

    return types.CPointer(lanes)(pointer, types.int64), code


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
def store_each(_: Any, pointer: Any, index: Any, values: Any) -> Any:
    """`store` the members of a tuple, one after another."""
    lanes = Lanes(pointer.dtype)

    def code(context: Any, builder: Any, _: Any, given: Any) -> None:
        first = _address(context, builder, lanes, *given[:2])
        for number, kind in enumerate(values):
            vector = _widened(
                context, builder, builder.extract_value(given[2], number), kind, lanes
            )
            builder.store(vector, builder.gep(first, [_INDEX(number)]), align=4)

    return types.void(pointer, types.int64, values), code


@intrinsic
def shorts(_: Any, words: Any) -> Any:
    """The same memory in groups of sixteen bits, each of which can take a comparison."""
    kind = ir.IntType(16).as_pointer()
    return types.CPointer(types.uint16)(words), lambda _, builder, __, values: builder.bitcast(
        values[0], kind
    )


@intrinsic(prefer_literal=True)
def copy_bytes(_: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """A constant count of them, at any alignment, in one move."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def code(_: Any, builder: Any, __: Any, values: Any) -> None:
        kind = ir.VectorType(ir.IntType(8), count.literal_value).as_pointer()
        there, here = (
            builder.bitcast(builder.gep(values[at], [values[at + 1]]), kind) for at in (0, 2)
        )
        builder.store(builder.load(here, align=1), there, align=1)

    letters = types.CPointer(types.uint8)
    return types.void(letters, types.int64, letters, types.int64, count), code


def _columns(builder: Any, pointer: Any, index: Any) -> list[Any]:
    """Loads pairs into place, since moves across 128-bit lanes are slow on many processors."""
    size = VECTOR_BITS // 64
    kind = ir.VectorType(ir.DoubleType(), 2).as_pointer()

    def of_rows(rows: range, column: int) -> Any:
        if len(rows) == 1:
            place = builder.add(index, index.type(rows[0] * size + column))
            return builder.load(builder.bitcast(builder.gep(pointer, [place]), kind), align=8)
        halves = of_rows(rows[: len(rows) // 2], column), of_rows(rows[len(rows) // 2 :], column)
        return _shuffled(builder, *halves, list(range(2 * len(rows))))

    columns = []
    for column in range(0, size, 2):
        even, odd = (of_rows(range(first, size, 2), column) for first in range(2))
        for side in range(2):
            order = [(lane & ~1) + side + size * (lane & 1) for lane in range(size)]
            columns.append(_shuffled(builder, even, odd, order))
    return columns


@intrinsic
def transposed(_: Any, pointer: Any, index: Any) -> Any:
    """The columns of the square of doubles that starts at `index`."""
    result = types.UniTuple(Lanes(types.float64), VECTOR_BITS // 64)

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return context.make_tuple(builder, result, _columns(builder, *values))

    return result(types.CPointer(types.float64), types.int64), code


@intrinsic
def transpose(_: Any, pointer: Any, index: Any) -> Any:
    """As `transposed`, in place."""

    def code(context: Any, builder: Any, _: Any, values: Any) -> None:
        first = _address(context, builder, Lanes(types.float64), *values)
        for row, column in enumerate(_columns(builder, *values)):
            builder.store(column, builder.gep(first, [_INDEX(row)]), align=8)

    return types.void(types.CPointer(types.float64), types.int64), code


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
