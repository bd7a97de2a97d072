# mypy: allow-untyped-decorators
"""The compiled twin of `picard.py`. It takes one orbit at a time, with its nodes as vectors."""

from pathlib import Path
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.basics.native.lanes import VECTOR_BITS, load, store
from satvis_runtime.motion.numerical import collocation
from satvis_runtime.motion.numerical.collocation import (
    FIELD_EVERY,
    FRACTIONS,
    MOST_ITERATIONS,
    NODES,
    SETTLED,
)
from satvis_runtime.motion.numerical.layout import (
    ACCELERATION,
    DRAG,
    FIELD,
    MOON,
    POSITION,
    RADIATION,
    ROWS,
    SUN,
    TIME,
    TO_BODY,
    TO_TEME,
    VELOCITY,
)
from satvis_runtime.motion.numerical.sky import LEG_S

_LANES = VECTOR_BITS // 64
_TIME, _LENGTH, _RATE, _EPOCH, _START, _SPEED, _AREAS = 0, 1, 2, 3, 4, 7, 10  # rows of the trials
_ONCE = np.ascontiguousarray(collocation.ONCE_AT_NODES.T)
_TWICE = np.ascontiguousarray(collocation.TWICE_AT_NODES.T)
_TURNED = ROWS  # positions in TEME, in the rows that the sky's terms have done with
_SWING_TERMS = 6  # of the sine and cosine in the first guess


def picard(path: str, has_field: bool, uses_velocity: bool, edge_count: int) -> Any:
    kernels: dict[str, Any] = {"__name__": __name__}
    exec(compile(Path(path).read_bytes(), path, "exec"), kernels)
    ground = edges = kernels["edges"]
    acceleration, field = kernels["acceleration"], kernels.get("field", _no_field)
    if edge_count == 1:  # a kernel with one output gives no tuple
        edges = inlined(lambda *arguments: (ground(*arguments),))
    every = FIELD_EVERY if has_field else 1

    @inlined
    def accelerate(table: Any, renew_field: bool) -> None:
        # The compiler makes vectors of the loop over single nodes, but not if it has loops inside.
        for node in range(0, NODES if has_field and renew_field else 0, _LANES):
            matrix = _matrix(load, table, TO_BODY, node)
            x, y, z = _turned(matrix, _vector(load, table, POSITION, node))
            _put(store, table, FIELD, node, _turned_back(matrix, field(x, y, z)))
        # The turns have loops of their own, so that the processor can overlap several nodes.
        for node in range(0, NODES, _LANES):
            turn = _matrix(load, table, TO_TEME, node)
            _put(store, table, _TURNED, node, _turned(turn, _vector(load, table, POSITION, node)))
        for node in range(NODES):
            _put(_set, table, ACCELERATION, node, acceleration(*_arguments(table, node)))
        for node in range(0, NODES, _LANES):
            turn = _matrix(load, table, TO_TEME, node)
            ax, ay, az = _turned_back(turn, _vector(load, table, ACCELERATION, node))
            fx, fy, fz = _vector(load, table, FIELD, node)
            _put(store, table, ACCELERATION, node, (ax + fx, ay + fy, az + fz))

    @inlined
    def run(work: Any) -> int:
        table = work.table
        for orbit in range(work.orbits):
            _prepare(work, orbit)
            for iteration in range(MOST_ITERATIONS + 1):
                accelerate(table, iteration % every == 0)
                work.change[orbit] = _integrate(work, orbit, uses_velocity)
                if iteration % every == 0 and not work.change[orbit] > SETTLED:
                    break
            for index in range(3 * NODES):
                work.acceleration[index * work.orbits + orbit] = table[ACCELERATION * NODES + index]
            for node in range(NODES):
                values = edges(*_arguments(table, node))
                for edge, value in enumerate(values):
                    work.edges[(edge * NODES + node) * work.orbits + orbit] = value
        return 0

    return run


@inlined
def _no_field(x: Any, y: Any, z: Any) -> Any:
    return 0.0 * x, 0.0 * y, 0.0 * z


@inlined
def _given(work: Any, row: int, orbit: int) -> Any:
    return work.trials[row * work.orbits + orbit]


@inlined
def _given_vector(work: Any, row: int, orbit: int) -> Any:
    return _given(work, row, orbit), _given(work, row + 1, orbit), _given(work, row + 2, orbit)


@inlined
def _prepare(work: Any, orbit: int) -> None:
    """Fill in what depends on the time alone, and the first guess."""
    table, rate_rad_s = work.table, _given(work, _RATE, orbit)
    for node in range(NODES):
        table[TIME * NODES + node] = FRACTIONS[node] * _given(work, _LENGTH, orbit)
    for node in range(0, NODES, _LANES):
        elapsed_s = load(table, TIME * NODES + node)
        time_s = elapsed_s + _given(work, _TIME, orbit)
        store(table, TIME * NODES + node, time_s - _given(work, _EPOCH, orbit))
        store(table, RADIATION * NODES + node, _given(work, _AREAS, orbit))
        store(table, DRAG * NODES + node, _given(work, _AREAS + 1, orbit))
        _fill_sky(work, node, time_s * (2 / LEG_S) - 1.0)

        square = elapsed_s * elapsed_s * (rate_rad_s * rate_rad_s)
        cosine = sinc = 0.0 * square
        for term in range(2 * _SWING_TERMS, 0, -2):
            cosine = 1.0 - square * cosine * (1 / (term * (term - 1)))
            sinc = 1.0 - square * sinc * (1 / (term * (term + 1)))
        for axis in range(3):
            start, speed = _given(work, _START + axis, orbit), _given(work, _SPEED + axis, orbit)
            pull = start * rate_rad_s * rate_rad_s
            swing_s = elapsed_s * sinc
            store(table, (POSITION + axis) * NODES + node, start * cosine + speed * swing_s)
            store(table, (VELOCITY + axis) * NODES + node, speed * cosine - pull * swing_s)


@inlined
def _fill_sky(work: Any, node: int, place: Any) -> None:
    table, term, following = work.table, 0.0 * place + 1.0, place
    for k in range(work.sky_terms):
        store(table, (ROWS + k) * NODES + node, term)
        term, following = following, 2.0 * place * following - term
    for row in range(work.sky_row_count):
        total = 0.0 * place
        for k in range(work.sky_terms):
            total = total + work.sky[row * work.sky_terms + k] * load(
                table, (ROWS + k) * NODES + node
            )
        store(table, work.sky_rows[row] * NODES + node, total)


@inlined
def _integrate(work: Any, orbit: int, uses_velocity: bool) -> Any:
    """Renew the nodes from the acceleration, and say by what share the last one has moved."""
    table, half_s = work.table, _given(work, _LENGTH, orbit) / 2
    start, speed = _given_vector(work, _START, orbit), _given_vector(work, _SPEED, orbit)
    moved_km = _renew(table, POSITION, _TWICE, half_s * half_s, start, speed, 2 * half_s)
    if uses_velocity:
        moved_km += _renew(table, VELOCITY, _ONCE, half_s, speed, speed, 0.0) * abs(half_s) / NODES
    return moved_km / (abs(start[0]) + abs(start[1]) + abs(start[2]))


@inlined
def _renew(
    table: Any, row: int, weights: Any, scale: float, start: Any, slope: Any, length_s: float
) -> Any:
    before = _vector(_get, table, row, NODES - 1)
    for node in range(0, NODES, _LANES):
        elapsed_s = length_s * load(_data(FRACTIONS), node)
        x = y = z = 0.0 * elapsed_s
        for other in range(NODES):  # three sums at once, as each waits for its last term
            weight = load(_data(weights), other * NODES + node)
            ax, ay, az = _vector(_get, table, ACCELERATION, other)
            x, y, z = x + weight * ax, y + weight * ay, z + weight * az
        x = start[0] + slope[0] * elapsed_s + scale * x
        y = start[1] + slope[1] * elapsed_s + scale * y
        z = start[2] + slope[2] * elapsed_s + scale * z
        _put(store, table, row, node, (x, y, z))
    after = _vector(_get, table, row, NODES - 1)
    return abs(after[0] - before[0]) + abs(after[1] - before[1]) + abs(after[2] - before[2])


@intrinsic
def _data(_: Any, array: Any) -> Any:
    """The flat pointer of a constant array."""

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), code


@inlined
def _arguments(table: Any, node: int) -> Any:
    return (
        _vector(_get, table, _TURNED, node)
        + _turned(_matrix(_get, table, TO_TEME, node), _vector(_get, table, VELOCITY, node))
        + (table[TIME * NODES + node],)
        + _vector(_get, table, SUN, node)
        + _vector(_get, table, MOON, node)
        + (table[RADIATION * NODES + node], table[DRAG * NODES + node])
    )


@inlined
def _get(table: Any, index: int) -> Any:
    return table[index]


@inlined
def _set(table: Any, index: int, value: float) -> None:
    table[index] = value


@inlined
def _vector(read: Any, table: Any, row: int, node: int) -> Any:
    first = row * NODES + node
    return read(table, first), read(table, first + NODES), read(table, first + 2 * NODES)


@inlined
def _put(write: Any, table: Any, row: int, node: int, vector: Any) -> None:
    for axis, value in enumerate(vector):
        write(table, (row + axis) * NODES + node, value)


@inlined
def _matrix(read: Any, table: Any, row: int, node: int) -> Any:
    return (
        _vector(read, table, row, node),
        _vector(read, table, row + 3, node),
        _vector(read, table, row + 6, node),
    )


@inlined
def _dot(one: Any, two: Any) -> Any:
    return one[0] * two[0] + one[1] * two[1] + one[2] * two[2]


@inlined
def _turned(matrix: Any, vector: Any) -> Any:
    return _dot(matrix[0], vector), _dot(matrix[1], vector), _dot(matrix[2], vector)


@inlined
def _turned_back(matrix: Any, vector: Any) -> Any:
    (a, b, c), (d, e, f), (g, h, i) = matrix
    return _turned(((a, d, g), (b, e, h), (c, f, i)), vector)
