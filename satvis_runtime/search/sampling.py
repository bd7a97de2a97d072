"""Samples satellites on whole segments, with as few calls of the propagator as will do.

Most orbits are so smooth that one Chebyshev series of 20 terms follows them over a panel of eight
segments, far more closely than the fit needs. That takes under a third of the samples. Where a
panel's series does not converge, its segments are sampled directly.
"""

from functools import cache

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.motion.base import Motion
from satvis_runtime.search.basis import NODES, chebyshev_values
from satvis_runtime.search.tolerances import PANEL_KM, PANEL_SEGMENTS

# A piece is sampled at its nodes and, to check the fit, at its middle.
FRACTIONS: Floats = np.append(NODES, 0.5)

_TERMS = 20
_TAIL_TERMS = 3
_PANEL_NODES = (1 - np.cos(np.pi * np.arange(_TERMS) / (_TERMS - 1))) / 2
_TO_TERMS = np.linalg.inv(chebyshev_values(_PANEL_NODES, _TERMS))


def times_at(fractions: Floats, start_s: Floats, stop_s: Floats) -> Floats:
    """(stretches, fractions) times. Rounding takes none past the stop, where data may end."""
    times_s = start_s[..., None] + (stop_s - start_s)[..., None] * fractions
    return np.where(fractions < 1, times_s, stop_s[..., None])


def sample_segments(
    motion: Motion, members: Ints, edges_s: Floats, velocity: bool
) -> tuple[Ints, Ints, Floats]:
    """For each segment of each member: the member, the segment, and (3 or 6, FRACTIONS) states."""
    count = len(edges_s) - 1
    size = min(PANEL_SEGMENTS, count)
    nominal = np.arange(0, count, size)
    first = np.minimum(nominal, count - size)  # the last panel overlaps, to be as long as the rest
    times_s = times_at(_PANEL_NODES, edges_s[first], edges_s[first + size]).ravel()
    coarse = motion.states(
        members, np.broadcast_to(times_s, (len(members), len(times_s))), velocity
    )
    components = len(coarse)
    # Members run fastest, as they do in the tracks.
    coarse = coarse.reshape(components, len(members), -1, _TERMS).transpose(0, 3, 2, 1)
    coarse = coarse.reshape(components, _TERMS, -1)
    states = (_resampler(size) @ coarse).reshape(components, len(FRACTIONS), size, -1)
    member = np.tile(members, len(first))
    segment = np.arange(size)[:, None] + np.repeat(first, len(members))

    unsure = np.abs(_TO_TERMS[-_TAIL_TERMS:] @ coarse[:3]).max(axis=(0, 1)) > PANEL_KM
    if motion.knots_s:  # a manoeuvre could fall between the samples
        unsure |= np.isin(member, list(motion.knots_s))
    if unsure.any():
        panels = np.flatnonzero(unsure)
        panels = panels[np.argsort(member[panels], kind="stable")]
        own = segment[:, panels].T
        own_s = times_at(FRACTIONS, edges_s[own], edges_s[own + 1]).reshape(len(own), -1)
        direct = motion.states(member[panels], own_s, velocity)
        states[..., panels] = direct.reshape(components, *own.shape, -1).transpose(0, 3, 2, 1)

    owner, samples = np.tile(member, size), states.reshape(components, len(FRACTIONS), -1)
    if count % size:
        once = np.flatnonzero(segment >= np.repeat(nominal, len(members)))
        return owner[once], segment.ravel()[once], samples.take(once, axis=-1)
    return owner, segment.ravel(), samples


@cache
def _resampler(size: int) -> Floats:
    """Turns a panel's samples into those of its segments, by fraction and then by segment."""
    fractions = (FRACTIONS[:, None] + np.arange(size)).ravel() / size
    weights: Floats = chebyshev_values(fractions, _TERMS) @ _TO_TERMS
    return weights
