"""The shape of a nearly circular orbit, read from its states with no theory."""

import numpy as np


def eccentricity_vector(states):
    """e exp jω, from states (6, n) over about a revolution: the radius's wave in the latitude."""
    position, pole = states[:3], np.cross(states[:3], states[3:], axis=0)
    ahead = np.cross(pole, position, axis=0) / np.linalg.norm(pole, axis=0)
    u = np.arctan2(position[2], ahead[2])
    waves = [np.ones_like(u), *(wave(k * u) for k in (1, 2, 3) for wave in (np.cos, np.sin))]
    sizes, *_ = np.linalg.lstsq(np.transpose(waves), 1 / np.linalg.norm(position, axis=0))
    return complex(sizes[1], sizes[2]) / sizes[0]


def circling(days, vectors):
    """The centre, the radius and the period in days of points that go evenly round a circle."""
    rows = np.transpose([2 * vectors.real, 2 * vectors.imag, np.ones(len(days))])
    (x, y, _), *_ = np.linalg.lstsq(rows, np.abs(vectors) ** 2)
    arms = vectors - complex(x, y)
    rate, _ = np.polyfit(days, np.unwrap(np.angle(arms)), 1)
    return complex(x, y), np.abs(arms).mean(), 2 * np.pi / abs(rate)
