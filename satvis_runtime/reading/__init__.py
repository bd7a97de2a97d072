"""Files and Python objects become satellites."""
