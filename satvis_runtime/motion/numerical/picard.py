"""Picard's iteration in NumPy, on all the nodes of many orbits at once."""

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.motion.models import Model
from satvis_runtime.motion.numerical import collocation, layout
from satvis_runtime.motion.numerical.collocation import NODES, Nodes, Trials
from satvis_runtime.motion.numerical.sky import Sky

_AT_ONCE = 256  # orbits: enough to hide NumPy's overhead, few enough to stay in cache


def iterate(model: Model, sky: Sky, trials: Trials) -> Nodes:
    parts = [
        _Table(
            model, sky, Trials._make(one[..., first : first + _AT_ONCE] for one in trials)
        ).settle()
        for first in range(0, len(trials.time_s), _AT_ONCE)
    ]
    return Nodes._make(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True))


class _Table:
    def __init__(self, model: Model, sky: Sky, trials: Trials) -> None:
        self.kernels, self.trials = model.named_kernels, trials
        self.uses_velocity = "velocity" in model.settings["uses"]
        self.has_field = bool(model.settings["degree"])
        self.elapsed_s = collocation.FRACTIONS[:, None] * trials.length_s
        times_s = trials.time_s + self.elapsed_s
        # Rows that the model does not use are passed to its kernels, but never read.
        self.rows = np.empty((layout.ROWS, times_s.size))
        self.rows[sky.rows] = sky.values(times_s.ravel())
        self.by_node = self.rows.reshape(layout.ROWS, NODES, -1)
        self.by_node[layout.TIME] = times_s - trials.epoch_s
        self.by_node[layout.RADIATION : layout.DRAG + 1] = trials.areas_m2_kg[:, None]

    def settle(self) -> Nodes:
        position, velocity, acceleration = (
            self.by_node[row : row + 3]
            for row in (layout.POSITION, layout.VELOCITY, layout.ACCELERATION)
        )
        start, speed = self.trials.states.reshape(2, 3, 1, -1)
        half_s, rate_rad_s = self.trials.length_s / 2, self.trials.rate_rad_s
        # First a harmonic swing, which is right for a circle.
        cosine, sine = np.cos(rate_rad_s * self.elapsed_s), np.sin(rate_rad_s * self.elapsed_s)
        position[:] = start * cosine + speed / rate_rad_s * sine
        velocity[:] = speed * cosine - start * rate_rad_s * sine
        coasting, distance_km = start + speed * self.elapsed_s, np.abs(start[:, 0]).sum(axis=0)

        every = collocation.FIELD_EVERY if self.has_field else 1
        for iteration in range(collocation.MOST_ITERATIONS + 1):
            last = self.by_node[: layout.TIME, -1].copy()  # the node that is slowest to settle
            self._accelerate(is_complete := iteration % every == 0)
            _integrate(collocation.TWICE_AT_NODES, acceleration, half_s**2, coasting, position)
            if self.uses_velocity:
                _integrate(collocation.ONCE_AT_NODES, acceleration, half_s, speed, velocity)
            moved = np.abs(self.by_node[: layout.TIME, -1] - last).reshape(2, 3, -1).sum(axis=1)
            change = (moved[0] + moved[1] * np.abs(half_s) / NODES) / distance_km
            if is_complete and not (change > collocation.SETTLED).any():
                break
        edges = np.reshape(self.kernels["edges"](*self._arguments()), (-1, *position.shape[1:]))
        return Nodes(acceleration, edges, change)

    def _accelerate(self, renew_field: bool) -> None:
        acceleration = self.kernels["acceleration"](*self._arguments())
        self._turn_back(layout.TO_TEME, acceleration, layout.ACCELERATION)
        if self.has_field:
            if renew_field:
                field = self.kernels["field"](*self._turned(layout.TO_BODY, layout.POSITION))
                self._turn_back(layout.TO_BODY, field, layout.FIELD)
            self._vector(layout.ACCELERATION)[:] += self._vector(layout.FIELD)

    def _arguments(self) -> list[Floats]:
        velocity = self._vector(layout.VELOCITY)
        if self.uses_velocity:
            velocity = self._turned(layout.TO_TEME, layout.VELOCITY)
        position = self._turned(layout.TO_TEME, layout.POSITION)
        return [*position, *velocity, *self.rows[layout.TIME : layout.TO_TEME]]

    def _vector(self, row: int) -> Floats:
        return self.rows[row : row + 3]

    def _matrix(self, row: int) -> Floats:
        return self.rows[row : row + 9].reshape(3, 3, -1)

    def _turned(self, matrix: int, vector: int) -> Floats:
        turned: Floats = np.einsum("ijn,jn->in", self._matrix(matrix), self._vector(vector))
        return turned

    def _turn_back(self, matrix: int, vector: tuple[Floats, ...], row: int) -> None:
        np.einsum("ijn,in->jn", self._matrix(matrix), vector, out=self._vector(row))


def _integrate(weights: Floats, values: Floats, scale: Floats, start: Floats, out: Floats) -> None:
    np.matmul(weights, values, out=out)
    out *= scale
    out += start
