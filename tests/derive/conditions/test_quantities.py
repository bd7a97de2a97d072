"""Each named quantity's kernel against mpmath."""

import inspect

import numpy as np
import pytest
import sympy as sp

from satvis_derive.codegen.kernel import KernelModule
from satvis_derive.codegen.rendering import render_module
from satvis_derive.kernels.margins import link_kernel
from satvis_derive.mechanics.constraints import surface_km
from satvis_derive.mechanics.quantities import OF_END, OF_PAIR, AllOf, End
from tests.references import quantities as reference
from tests.references.cases import mp

_LENGTHS = {"r": 6800, "v": 7, "sun": 1.5e8, "moon": 3.8e5}


def random_link(seed, has_site):
    """Of mpmath's numbers. The sky differs between the ends, as under light time."""
    random = np.random.default_rng(seed)

    def direction():
        return reference.unit(np.array([mp.mpf(one) for one in random.normal(size=3)]))

    def end(is_site):
        own = {name: reference.scaled(direction(), size) for name, size in _LENGTHS.items()}
        own["r"] = reference.scaled(own["r"], 0.9365 if is_site else 1 + 6 * random.random() ** 3)
        pole = direction()
        meridian = reference.unit(reference.cross(pole, direction()))
        return reference.End(**own, pole=pole, meridian=meridian, is_site=is_site)

    return reference.Link(end(has_site), end(False))


def evaluated(values, links):
    """(links, values)"""
    outputs = {f"value{number}": value for number, value in enumerate(values)}
    outputs = {name: one.subs(surface_km, reference.EARTH_KM) for name, one in outputs.items()}
    module = KernelModule("test", "", __name__, [link_kernel("kernel", "Test.", outputs)])
    made = {}
    exec(render_module(module)["numpy"], made)
    names = inspect.signature(made["kernel"]).parameters
    return [np.atleast_1d(made["kernel"](*map(inputs_of(one).get, names))) for one in links]


def inputs_of(link):
    vectors = {"up_{}": link.first.up, "north_{}": link.first.north}
    for number, late, end in ((1, "", link.first), (2, "late_", link.second)):
        vectors |= {f"{{}}{number}_km": end.r, f"v{{}}{number}_km_s": end.v}
        vectors |= {f"{late}{name}_{{}}_km": getattr(end, name) for name in ("sun", "moon")}
        vectors |= {f"{late}{name}_{{}}": getattr(end, name) for name in ("pole", "meridian")}
    sizes = dict.fromkeys(["shadow_km", "equator_km"], reference.EARTH_KM)
    return {"stretch": 1.0, "shadow_stretch": 1.0, "flattening": reference.FLATTENING, **sizes} | {
        pattern.format(axis): float(value)
        for pattern, vector in vectors.items()
        for axis, value in zip("xyz", vector, strict=True)
    }


def assert_agree(quantity, links, truths):
    if isinstance(quantity, AllOf):
        found = np.min(evaluated(quantity.margins, links), axis=1) >= 0
        assert found.tolist() == [truth >= 0 for truth in truths]
        assert 0 < found.sum() < len(found)
        return
    values = list(quantity) if isinstance(quantity, sp.Matrix) else [quantity]
    truths = np.array(truths, dtype=float).reshape(len(links), -1)
    np.testing.assert_allclose(evaluated(values, links), truths, rtol=1e-11, atol=1e-9)


@pytest.fixture(scope="module")
def links():
    return {has_site: [random_link(seed, has_site) for seed in range(40)] for has_site in (0, 1)}


@pytest.mark.parametrize("name", OF_PAIR)
def test_of_the_pair(name, links):
    assert_agree(OF_PAIR[name](), links[0], [getattr(link, name) for link in links[0]])


@pytest.mark.parametrize("name", OF_END)
@pytest.mark.parametrize(("which", "end"), [("second", End(2)), ("site", End(1, site=1))])
def test_of_an_end(name, which, end, links):
    own = links[end.site]
    assert_agree(OF_END[name](end), own, [getattr(getattr(link, which), name) for link in own])
