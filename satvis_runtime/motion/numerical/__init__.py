"""Motion by numerical integration of a model's generated forces."""
