"""Windows become text, files and pictures."""
