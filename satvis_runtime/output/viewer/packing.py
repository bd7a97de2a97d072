"""Arrays as one compressed text, which `data.js` unpacks."""

import base64
import zlib
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Arrays: TypeAlias = dict[str, NDArray[Any]]


def packed(arrays: Arrays) -> tuple[list[tuple[str, str, int]], str]:
    """The name, type and length of each array, and then their bytes."""
    layout = [(name, array.dtype.name, array.size) for name, array in arrays.items()]
    # Bytes of like weight go together, as the high ones hardly change.
    planes = (
        array.ravel().view(np.uint8).reshape(-1, array.itemsize).T.tobytes()
        for array in arrays.values()
    )
    return layout, base64.b64encode(zlib.compress(b"".join(planes), 3)).decode()
