"""Files and Python objects become one checked catalogue."""
