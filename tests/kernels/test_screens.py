"""The screens' factors mean nothing alone, so it is their products that are checked."""

import importlib

import numpy as np
import pytest

from satvis_runtime.search.screens import SCREENED, Screen, Screens
from tests.references import margins
from tests.references.cases import EPSILON, RADIUS, mp

STRETCH = 1.0033640898
LIMITS = {"limb": RADIUS, "max_range": 5000.0, "min_range": 900.0}


def kernels(backend, module):
    return importlib.import_module(f"satvis_kernels.{backend}_kernels.{module}")


def exact_margin(name, one, two):
    one, two = ([mp.mpf(part) for part in end] for end in (one, two))
    if name == "limb":
        return margins.limb(*one, *two, STRETCH, RADIUS)
    return getattr(margins, name)(*one[:3], *two[:3], LIMITS[name])


@pytest.mark.parametrize("name", LIMITS)
def test_the_factors_multiply_to_the_margin(backend, name):
    factors = getattr(kernels(backend, "screens"), f"{name}_factors")
    for given in margins.CASES["limb"].inputs:
        one, two = given[:4], given[4:8]
        left, right = (
            factors(*one, STRETCH, LIMITS[name])[:5],
            factors(*two, STRETCH, LIMITS[name])[5:],
        )
        allowed = 8 * EPSILON * np.dot(given[:8], given[:8])
        assert abs(mp.fdot(left, right) - exact_margin(name, one, two)) <= allowed


@pytest.mark.parametrize("name", LIMITS)
def test_a_margin_stays_within_its_slack_and_comes_close_to_using_it(backend, name):
    """Each u runs along a parabola, plus a deviation between its samples."""
    bounds = getattr(kernels(backend, "screens"), f"{name}_bounds")
    limit = LIMITS[name]
    screen = Screen(SCREENED.index(name), limit, None)
    rng, most_used = np.random.default_rng(0), 0
    for _ in range(300):
        direction = np.append(rng.normal(0, 1, 3), 0)
        half_chord, bend = (size * direction * [[1], [-1]] for size in rng.uniform(0, [300, 60]))
        deviation = rng.normal(0, 5, (2, 4)) * rng.integers(2)
        x = rng.uniform(-1, 1)
        middle = rng.normal(0, 3500, (2, 4))
        moved = half_chord * x + bend * x**2
        if name != "limb":  # at the limit, where the bound matters
            middle[1] = middle[0] + moved[0] - moved[1] + [limit, 0, 0, 0]
        sides = []
        for own in zip(half_chord, bend, deviation, middle, strict=True):
            sizes = np.linalg.norm(own, axis=1)
            sides.append(bounds(*sizes[:3], sizes.sum(), 0.0, 0.0, 0.0, 1.0, limit, 1e15, 0.0))
        *samples, between = (
            Screens([screen], 1.0, 1e15).margin(screen, *(middle + shift), None)
            for shift in (bend - half_chord, 0, bend + half_chord, moved + deviation)
        )
        miss = between - np.polyval(np.polyfit([-1, 0, 1], samples, 2), x)
        most_used = max(most_used, abs(miss) / np.dot(sides[0][:5], sides[1][5:10]))
    assert 0.9 < most_used <= 1 + 1e-6


def test_a_margin_is_waived_only_where_another_is_stricter(backend):
    screens = kernels(backend, "screens")
    for reach_km, limb_waived, range_waived in [
        (4990, True, False),
        (5100, False, False),
        (5210, False, True),
    ]:
        outline = 1400.0, 140.0, 4.0, 7500.0, 0.5, 2500.0, 2600.0
        *_, waiver, aliasing = screens.limb_bounds(*outline, 1.0, RADIUS, reach_km, 1e-6)
        assert (waiver > 0, (2 * aliasing) ** 2) == (limb_waived, 0.25)
        *_, waiver, aliasing = screens.max_range_bounds(*outline, 1.0, reach_km, reach_km, 1e-6)
        assert (waiver > 0, (2 * aliasing) ** 2) == (range_waived, 1.0)
        assert screens.min_range_bounds(*outline, 1.0, 900.0, reach_km, 1e-6)[-2] < 0


def test_the_elevation_stays_within_its_slack_and_comes_close_to_using_it(backend):
    screens, rng, most_used = kernels(backend, "screens"), np.random.default_rng(0), 0
    for _ in range(200):
        direction = rng.normal(0, 1, 3)
        moves = rng.uniform(0, [[0.02, 1e-3, 1e-5], [1400, 140, 4]])
        sizes, level_km, x = moves * np.linalg.norm(direction), 6400, rng.uniform(-1, 1)
        middles = rng.normal(0, [[0.5], [4000]], (2, 3))
        norms = np.linalg.norm(middles, axis=1) + sizes.sum(axis=1)

        def margin(x, strayed=0, middles=middles, moves=moves, direction=direction):
            up, place = middles + np.outer(moves @ [x, x**2, strayed], direction)
            left = screens.elevation_factors(*up, 6400.0, 1.0, 1.0)[:5]
            return np.dot(left, screens.elevation_factors(*place, 300.0, 1.0, 1.0)[5:]), up @ place

        assert margin(x)[0] == pytest.approx(margin(x)[1] - level_km - 300)
        parabola = np.polyfit([-1, 0, 1], [margin(at)[0] for at in (-1, 0, 1)], 2)
        left, right = (
            screens.elevation_bounds(*own, norm, 0.0, 0.0, 0.0, 1.0, 1.0, 1e15, 0.0)
            for own, norm in zip(sizes, norms, strict=True)
        )
        miss = margin(x, 1)[0] - np.polyval(parabola, x)
        most_used = max(most_used, abs(miss) / np.dot(left[:5], right[5:10]))
    assert 0.7 < most_used <= 1


def test_a_parabola_stays_within_its_strides_slack_and_extent(backend):
    screens, rng, most_used = kernels(backend, "screens"), np.random.default_rng(0), 0
    along = np.linspace(-1, 1, 21)[:, None]
    for middle, half_chord, bend in rng.normal(size=(50, 3, 3)) * [[4000], [800], [80]]:
        x, width = rng.uniform(-0.8, 0.8), 0.2
        samples = zip(middle - half_chord + bend, middle, middle + half_chord + bend, strict=True)
        centre, stride = np.transpose([screens.stride(*one, x, width) for one in samples])
        sizes = np.linalg.norm(half_chord), np.linalg.norm(bend), 0.0, 7000.0
        slack, extent = screens.stride_bounds(*sizes, width, 20.0, 1e-12)
        path = middle + half_chord * (x + width * along) + bend * (x + width * along) ** 2
        strayed = np.linalg.norm(path - centre - stride * along, axis=1).max()
        assert strayed + 10 <= slack and np.linalg.norm(stride) + slack <= extent
        most_used = max(most_used, strayed / (slack - 10))
    assert most_used > 0.99
