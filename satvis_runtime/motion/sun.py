"""Where the Sun and the Moon are, seen from the centre of the Earth."""

import warnings

import erfa
import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import tt_julian_date


def sun_km(span: Span, times_s: Floats) -> Floats:
    """Geometric positions (3, times) in TEME. Aberration would move them by 0.006°."""
    times_ns = instants_ns(span, times_s)
    with warnings.catch_warnings():
        # Outside 1900 to 2100 its error grows, from some kilometres in 150 million.
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        earth, _ = erfa.epv00(*tt_julian_date(times_ns))
    return _in_teme_km(-earth["p"], times_ns)


def moon_km(span: Span, times_s: Floats) -> Floats:
    """Geometric positions (3, times) in TEME, from Meeus's series: good to about 30 km."""
    times_ns = instants_ns(span, times_s)
    return _in_teme_km(erfa.moon98(*tt_julian_date(times_ns))["p"], times_ns)


def instants_ns(span: Span, times_s: Floats) -> Ints:
    offsets_ns: Ints = np.rint(times_s * 1e9).astype(np.int64)
    return offsets_ns + span.start_ns


def _in_teme_km(positions_au: Floats, times_ns: Ints) -> Floats:
    states = np.zeros((len(times_ns), 6))
    states[:, :3] = positions_au * (erfa.DAU / 1000)
    return to_teme("GCRF", times_ns, states)[:, :3].T
