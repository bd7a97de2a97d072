"""Checks a user's own formulas against the derivation."""
