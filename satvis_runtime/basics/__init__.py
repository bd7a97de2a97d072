"""Errors, limits, arrays, time and frames: what every other package builds on."""
