"""Users' text becomes SymPy expressions. It is parsed, never run."""
