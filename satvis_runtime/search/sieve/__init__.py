"""Keeps the parts of the sweep's fragments that meet every other condition on a link."""
