"""Positions and velocities, as columns."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.results.rows import Column, Rows


class State(NamedTuple):
    id: str
    name: str
    time: datetime
    x_km: float
    y_km: float
    z_km: float
    vx_km_s: float
    vy_km_s: float
    vz_km_s: float


class States(Rows[State]):
    """TEME states, by satellite and then by time."""

    _row = State
    _kind = "ephemeris"

    id, name, time = Column(), Column(), Column()
    x_km, y_km, z_km = Column(), Column(), Column()
    vx_km_s, vy_km_s, vz_km_s = Column(), Column(), Column()

    @property
    def position_km(self) -> Floats:
        return np.column_stack([self.x_km, self.y_km, self.z_km])

    @property
    def velocity_km_s(self) -> Floats:
        return np.column_stack([self.vx_km_s, self.vy_km_s, self.vz_km_s])
