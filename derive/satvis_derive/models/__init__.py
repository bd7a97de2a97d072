"""Model files, the built-in ones, and the theory that each asks for."""
