"""The Jinja settings that all the templates share."""

import jinja2


def environment_for(folder: str) -> jinja2.Environment:
    """For one folder of `satvis_templates`. A name that a template lacks is an error."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader("satvis_templates", folder),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
