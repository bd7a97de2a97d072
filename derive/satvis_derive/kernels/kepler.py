"""The kernels of Kepler's equation: starting values, steps, and the way to and from its root."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule
from satvis_derive.mechanics import kepler
from satvis_derive.mechanics.symbols import M, e, f, q, r

_x, _gap, _side = sp.symbols("x gap side", real=True)
_SIGN = {_side: _gap / sp.Abs(_gap)}
_DOC = "Kepler's equation on every conic. `gap` is 1 − e, and the anomaly is E, F or tan(f/2)."


def kernel_module() -> KernelModule:
    return KernelModule("kepler", _DOC, __name__, [*_starts(), *_steps(), *_to_polar(), *_back()])


def _starts() -> list[Kernel]:
    distance = sp.Symbol("distance_from_one", positive=True)
    cubic = kepler.near_parabolic_mean_anomaly(_x, e, distance, sp.S.One, terms=1)
    return [
        Kernel(
            "cubic_start",
            "The root of the equation's series cut after its cube: below E, and above F.",
            {"mean_anomaly_rad": M, "e": e, "gap": _gap},
            {"anomaly": kepler.cubic_root(cubic, _x, M)},
            steps={distance: sp.Abs(_gap)},
            per_instant=[M],
        ),
        Kernel(
            "hyperbolic_start",
            "Brings an overestimate of F close to the root, however large M is.",
            {"estimate": _x, "mean_anomaly_rad": M, "e": e},
            {"anomaly": kepler.hyperbolic_start(_x, M, e)},
        ),
        Kernel(
            "parabolic_start",
            "The root of Barker's equation, in closed form.",
            {"mean_anomaly_rad": M},
            {"anomaly": kepler.cubic_root(kepler.parabolic_mean_anomaly(_x), _x, M)},
        ),
    ]


def _steps() -> list[Kernel]:
    names = sp.symbols("residual slope bend", real=True)

    def step(conic: str, where: str, equation: sp.Expr, shape: dict[str, sp.Symbol]) -> Kernel:
        return Kernel(
            f"{conic}_step",
            f"One step of Halley's method {where}.",
            {"estimate": _x, "mean_anomaly_rad": M} | shape,
            {"anomaly": _x - kepler.halley_correction(*names)},
            steps=(_SIGN if "gap" in shape else {})
            | {name: (equation - M).diff(_x, order) for order, name in enumerate(names)},
            per_instant=[_x, M],
            half_angles=True,
        )

    series = kepler.near_parabolic_mean_anomaly(_x, e, _gap, _side)
    return [
        step("elliptic", "on an ellipse", kepler.elliptic_mean_anomaly(_x, e), {"e": e}),
        step("hyperbolic", "on a hyperbola", kepler.hyperbolic_mean_anomaly(_x, e), {"e": e}),
        step("parabolic", "on a parabola", kepler.parabolic_mean_anomaly(_x), {}),
        step("near_parabolic", "for an E or F below 1.2", series, {"e": e, "gap": _gap}),
    ]


def _to_polar() -> list[Kernel]:
    shape = {"q_km": q, "e": e, "gap": _gap}
    return [
        Kernel(
            f"{conic}_polar",
            "Distance and true anomaly, the latter within ±π.",
            {"anomaly": _x} | inputs,
            dict(zip(("r_km", "f_rad"), polar(_x, *inputs.values()), strict=True)),
            per_instant=[_x],
        )
        for conic, polar, inputs in (
            ("elliptic", kepler.elliptic_polar, shape),
            ("hyperbolic", kepler.hyperbolic_polar, shape),
            ("parabolic", kepler.parabolic_polar, {"q_km": q}),
        )
    ]


def _back() -> list[Kernel]:
    def anomalies(conic: str, given: dict[str, sp.Symbol], root: sp.Expr, mean: sp.Expr) -> Kernel:
        return Kernel(
            f"{conic}_anomalies",
            "The anomaly and the mean anomaly at a given true anomaly.",
            {"f_rad": f} | given,
            {"anomaly": _x, "mean_anomaly_rad": mean},
            steps={_x: root},
        )

    return [
        anomalies(
            "elliptic",
            {"e": e, "gap": _gap},
            kepler.elliptic_anomaly(f, e, _gap),
            kepler.elliptic_mean_anomaly(_x, e),
        ),
        anomalies(
            "hyperbolic",
            {"r_km": r, "q_km": q, "e": e, "gap": _gap},
            kepler.hyperbolic_anomaly(f, r, q, e, _gap),
            kepler.hyperbolic_mean_anomaly(_x, e),
        ),
        anomalies("parabolic", {}, kepler.parabolic_anomaly(f), kepler.parabolic_mean_anomaly(_x)),
        Kernel(
            "near_parabolic_mean_anomaly",
            "The mean anomaly for an E or F below 1.2, where the closed forms cancel.",
            {"anomaly": _x, "e": e, "gap": _gap},
            {"mean_anomaly_rad": kepler.near_parabolic_mean_anomaly(_x, e, _gap, _side)},
            steps=_SIGN,
        ),
    ]
