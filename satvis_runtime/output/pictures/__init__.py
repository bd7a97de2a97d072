"""Pictures of windows, drawn with matplotlib."""
