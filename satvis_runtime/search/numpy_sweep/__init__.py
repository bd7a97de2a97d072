"""The reference inner loop: whole tiles of pairs at a time, in NumPy."""
