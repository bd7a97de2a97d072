"""Operations that let one source serve NumPy's arrays and, once compiled, short vectors."""

from typing import Any

import numpy as np


def by_sign(test: Any, negative: Any, otherwise: Any) -> Any:
    return np.where(test < 0, negative, otherwise)


def lesser(one: Any, two: Any) -> Any:
    return np.minimum(one, two)


def greater(one: Any, two: Any) -> Any:
    return np.maximum(one, two)


def any_negative(values: Any) -> Any:
    return (values < 0).any()
