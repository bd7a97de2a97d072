"""The kernels of ground sites."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, components, with_unit
from satvis_derive.mechanics import ground
from satvis_derive.mechanics.constraints import LIGHT_KM_S
from satvis_derive.mechanics.ground import DEGREE
from satvis_derive.mechanics.symbols import vector


def kernel_module() -> KernelModule:
    sight, up, north = vector(prefix="sight_"), vector(prefix="up_"), vector(prefix="north_")
    lat, lon, bearing, level = sp.symbols("lat lon bearing level", real=True)
    alt, radius, depth, distance = sp.symbols("alt radius depth distance", real=True)
    flattening, sine, slope, rate, frequency = sp.symbols(
        "flattening sine slope range_rate frequency", real=True
    )
    place = lat * DEGREE, lon * DEGREE
    upward = with_unit("km", sight) | components("up_{}", up)
    looking = upward | components("north_{}", north)
    azimuth, elevation = ground.look_angles(sight, up, north)
    over_mask = ground.above_slope(sight, up, north, bearing * DEGREE, level * DEGREE, slope)
    kernels = [
        Kernel(
            "site",
            "A site's place and its unit vectors up and north, in the frame of the body.",
            with_unit("deg", [lat, lon])
            | with_unit("km", [alt, radius])
            | {"flattening": flattening},
            components("{}_km", ground.site_position(*place, alt, radius, flattening))
            | components("up_{}", ground.zenith(*place))
            | components("north_{}", ground.northward(*place)),
        ),
        Kernel(
            "look_angles",
            "The azimuth, from north through east and within ±180°, and the elevation.",
            looking,
            {"azimuth_deg": azimuth / DEGREE, "elevation_deg": elevation / DEGREE},
        ),
        Kernel(
            "clockwise",
            "How far the satellite is to the right of the upright plane through a bearing.",
            looking | {"bearing_deg": bearing},
            {"right_km": ground.clockwise(sight, up, north, bearing * DEGREE)},
        ),
        Kernel(
            "above_slope",
            "The elevation over a line of a mask, which passes through `level_deg` on the bearing.",
            looking | with_unit("deg", [bearing, level]) | {"slope": slope},
            {"margin_deg": over_mask / DEGREE},
        ),
        Kernel(
            "elevation_margin",
            "Positive above the elevation whose sine is given. A depth makes it smooth, but then "
            "the satellite must be farther than the site from the point that far below the site.",
            upward | {"sine": sine, "depth_km": depth},
            {"margin_km": ground.elevation_margin(sight, up, sine, depth)},
        ),
        Kernel(
            "least_rise",
            "How far above the site's level a satellite is at the limit, by its distance from "
            "the point that is `depth_km` below the site.",
            {"distance_km": distance, "sine": sine, "depth_km": depth},
            {"rise_km": sine * ground.slant_range(distance**2, depth, sine)},
        ),
        Kernel(
            "doppler",
            "The shift of a carrier, to first order: positive while the two close.",
            {"range_rate_km_s": rate, "frequency_mhz": frequency},
            {"doppler_hz": ground.doppler_shift(rate, frequency * 10**6, LIGHT_KM_S)},
        ),
    ]
    return KernelModule("ground", "Sites on the ground, and what they see.", __name__, kernels)
