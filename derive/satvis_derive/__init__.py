"""The mechanics in SymPy, the checks of the paper, and the code generator."""
