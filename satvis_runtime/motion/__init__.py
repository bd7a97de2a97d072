"""Satellites become trajectories: TEME states at SI seconds from the span's start."""
