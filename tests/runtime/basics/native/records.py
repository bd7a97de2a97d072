from typing import NamedTuple

from satvis_runtime.basics.arrays import Doubles, Words


class Angles(NamedTuple):
    size: int
    across: float
    values: Doubles


class Relay(NamedTuple):
    address: int
    record: Words
