"""Trajectories become fitted tracks, and tracks become windows."""
