"""The `satvis` command."""
