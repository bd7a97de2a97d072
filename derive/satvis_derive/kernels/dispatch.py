"""One entry to all margins, so that the search need not know which exist."""

from satvis_derive.codegen.kernel import Kernel
from satvis_derive.codegen.rendering import BACK_ENDS, render
from satvis_derive.kernels.margins import FIRST, SECOND, SUN, margin_kernels
from satvis_derive.mechanics import constraints, screening

_SOURCES = {
    name: f"{group}[{index}]"
    for group, names in (("first", FIRST), ("second", SECOND), ("sun", SUN))
    for index, name in enumerate(names)
} | {"stretch": "stretch"}


def dispatch_files() -> dict[str, str]:
    """The text of each back end's dispatcher, by relative path."""
    margins = [_described(kernel) for kernel in margin_kernels()]
    return {
        f"{back_end}_kernels/dispatch.py": render(
            "dispatch.py.jinja",
            source=__name__,
            compiled=back_end == "numba",
            margins=margins,
            screened=[screen.__name__ for screen in screening.SCREENED],
        )
        for back_end in BACK_ENDS
    }


def _described(kernel: Kernel) -> dict[str, object]:
    used = set(kernel.inputs.values())
    return {
        "name": kernel.name,
        "arguments": [_SOURCES.get(name, "limit") for name in kernel.inputs],
        "needs_velocity": bool(used & {*constraints.v1, *constraints.v2}),
        "needs_sun": bool(used & set(constraints.sun)),
    }
