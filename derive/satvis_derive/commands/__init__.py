"""The commands that need SymPy. They join `satvis` through entry points."""
