"""What forces need to know of an instant: how the frames stand, and where the Sun and Moon are.

Time is cut into legs. Over each, all of these are polynomials, which every orbit shares.
"""

import numpy as np

from satvis_runtime.basics.arrays import Doubles, Floats, Words
from satvis_runtime.basics.frames import rotation_to_teme
from satvis_runtime.basics.span import Span
from satvis_runtime.motion.models import Model
from satvis_runtime.motion.numerical import layout
from satvis_runtime.motion.sun import instants_ns, moon_km, sun_km

LEG_S = 21600.0
# Over a leg these follow the Moon, and a body's turning, to about 1e-13.
_TERMS, _TERMS_PER_RADIAN = 7, 3.5


class Sky:
    """One leg's polynomials. Times count from the leg's start; the inertial frame is GCRF."""

    def __init__(self, model: Model, span: Span, leg: int) -> None:
        self.start_s = leg * LEG_S
        self._terms = _TERMS
        if model.settings["degree"]:
            rate_rad_s = model.rotation.rate_rad_s if model.rotation else np.pi / 43200
            self._terms += round(_TERMS_PER_RADIAN * abs(rate_rad_s) * LEG_S)
        places = np.cos(np.pi * (np.arange(self._terms) + 0.5) / self._terms)
        times_s = self.start_s + (1 + places) * LEG_S / 2
        values = _values(model, span, times_s)
        fit = np.linalg.inv(chebyshev_terms(places, self._terms))
        self.series: Doubles = np.vstack(list(values.values())) @ fit
        # Where each series belongs in `layout`.
        self.rows: Words = np.concatenate(
            [row + np.arange(len(own)) for row, own in values.items()]
        )

    def values(self, times_s: Floats) -> Floats:
        return self.series @ self._terms_at(times_s)

    def to_teme(self, times_s: Floats) -> Floats:
        """Matrices of shape (3, 3, times)."""
        return (self.series[:9] @ self._terms_at(times_s)).reshape(3, 3, -1)

    def _terms_at(self, times_s: Floats) -> Floats:
        return chebyshev_terms(times_s * (2 / LEG_S) - 1, self._terms)


def chebyshev_terms(places: Floats, count: int) -> Floats:
    """T₀, T₁ … at places from −1 to 1, of shape (count, places)."""
    terms = np.empty((count, len(places)))
    terms[0], terms[1] = 1, places
    twice = 2 * places
    for before, last, term in zip(terms, terms[1:], terms[2:], strict=False):
        np.multiply(twice, last, out=term)
        term -= before
    return terms


def inertial_to_teme(model: Model, span: Span, times_s: Floats) -> Floats:
    """Matrices of shape (times, 3, 3). Another body's equator is taken to stand still."""
    if model.is_earth:
        return rotation_to_teme("GCRF", instants_ns(span, times_s))
    return np.broadcast_to(np.eye(3), (len(times_s), 3, 3))


def _values(model: Model, span: Span, times_s: Floats) -> dict[int, Floats]:
    to_teme = inertial_to_teme(model, span, times_s)
    values = {layout.TO_TEME: to_teme.reshape(-1, 9).T}
    if model.settings["degree"]:
        values[layout.TO_BODY] = (_teme_to_body(model, span, times_s) @ to_teme).reshape(-1, 9).T
    for name, row, place_km in (("sun", layout.SUN, sun_km), ("moon", layout.MOON, moon_km)):
        if name in model.settings["uses"]:
            values[row] = place_km(span, times_s)
    return values


def _teme_to_body(model: Model, span: Span, times_s: Floats) -> Floats:
    if model.rotation is None:
        return rotation_to_teme("ITRF", instants_ns(span, times_s), span.eop).swapaxes(1, 2)
    import erfa

    rate_rad_s, angle_rad, epoch_ns = model.rotation
    at_start_rad = (angle_rad - rate_rad_s * span.seconds_to(epoch_ns)) % (2 * np.pi)
    turned: Floats = erfa.rz(at_start_rad + rate_rad_s * times_s, np.eye(3))
    return turned
