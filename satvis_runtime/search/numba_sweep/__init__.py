"""The tuned inner loop: the same steps as the NumPy one, compiled by Numba."""
