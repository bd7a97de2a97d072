"""Machine code: compiled once by Numba, cached, and then loaded without it."""
