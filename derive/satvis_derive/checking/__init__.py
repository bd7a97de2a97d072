"""Decides whether two formulas agree: by algebra, and again by numbers."""
