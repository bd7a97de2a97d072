"""Expressions become optimised, readable source files."""
