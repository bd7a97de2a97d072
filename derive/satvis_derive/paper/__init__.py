"""The checks of the paper, and the replay of its tables."""
