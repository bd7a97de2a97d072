"""The mechanics, each formula derived once and kept exact."""
