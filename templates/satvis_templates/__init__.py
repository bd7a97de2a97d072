"""Jinja templates: the layout of generated code and of reports."""
