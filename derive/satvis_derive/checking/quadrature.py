"""The integral over one turn of an angle, to the working precision or not at all."""

from collections.abc import Callable
from typing import Any

from satvis_runtime.basics.errors import SatvisError

_FEWEST_POINTS = 16
_MOST_POINTS = 1024
_MOST_DIGITS_IF_ROUGH = 60
_SPARE_DIGITS = 4


class Unsettled(SatvisError):
    """No verdict may rest on an integral that did not converge."""


def integral_over_turn(function: Callable[[Any], Any], mp: Any) -> Any:
    """From −π to π. Equal steps converge fastest if the function is smooth and periodic."""
    accuracy = mp.mpf(10) ** (_SPARE_DIGITS - mp.dps)

    def at(share: Any) -> Any:
        # No harmonic of the function keeps step with an irrational start.
        return function(2 * mp.pi * ((share + mp.sqrt(2)) % 1) - mp.pi)

    count = _FEWEST_POINTS
    values = [at(mp.mpf(k) / count) for k in range(count)]
    earlier_gap = mp.inf
    while count < _MOST_POINTS:
        between = [at(mp.mpf(2 * k + 1) / (2 * count)) for k in range(count)]
        gap = abs(mp.fsum(values) - mp.fsum(between)) / count
        values, count = values + between, 2 * count
        size = max(map(abs, values))
        if max(gap, earlier_gap**2 / (size or 1)) <= accuracy * size:
            return 2 * mp.pi * mp.fsum(values) / count
        earlier_gap = gap
    if mp.dps <= _MOST_DIGITS_IF_ROUGH:
        scale = max(map(abs, values))
        quarters = mp.linspace(-mp.pi, mp.pi, 5)
        value, error = mp.quad(lambda place: function(place) / scale, quarters, error=True)
        if error <= accuracy:
            return value * scale
    raise Unsettled(
        "a mean has no closed form, and its numerical integral does not settle. "
        "Look for a pole or a kink in what is averaged, or compare series with up_to."
    )
