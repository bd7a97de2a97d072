"""Orbits under `forces.Forces`, by SciPy's DOP853 at its tightest, in GCRF.

The frame of date is built from the equinox, where the product builds it from the intermediate pole.
"""

import math

import erfa
import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from tests.references.forces import disc_angles

# Periapsis distance in km, eccentricity, inclination in degrees.
OPEN_ORBITS = {
    "parabola": (6700.0, 1.0, 35.0),
    "hyperbola": (6900.0, 1.164, 73.0),
    "fast flyby": (6700.0, 12.0, 110.0),
}
_SKY_STEP_S = 600.0


class Flight:
    """Times are seconds from `epoch_utc`, a day's (year, month, day), and states are in TEME."""

    def __init__(self, forces, epoch_utc, reach_s, field=None):
        """`field` is a function of an Earth-fixed position, for which UT1 is taken as UTC."""
        self.forces, self.field = forces, field
        self.utc = erfa.dtf2d("UTC", *epoch_utc, 0, 0, 0.0)
        times_s = np.arange(-reach_s - 3 * _SKY_STEP_S, reach_s + 4 * _SKY_STEP_S, _SKY_STEP_S)
        day, part = erfa.taitt(*erfa.utctai(*self.utc))
        tt, ut1 = (day, part + times_s / 86400), (self.utc[0], self.utc[1] + times_s / 86400)
        of_date = erfa.pnm00b(*tt)
        true_angle = erfa.era00(*ut1) - erfa.eors(of_date, erfa.s00b(*tt))
        to_teme = erfa.rz(true_angle - erfa.gmst82(*ut1), of_date)
        bodies_au = -erfa.epv00(*tt)[0]["p"], erfa.moon98(*tt)["p"]
        bodies_km = [erfa.rxp(to_teme, one * erfa.DAU / 1000) for one in bodies_au]
        self.sky = CubicSpline(times_s, np.hstack([to_teme.reshape(-1, 9), *bodies_km]))

    def states(self, state, times_s, areas=(0.0, 0.0), breaks_s=(), longest_s=np.inf):
        """Of shape (6, times), for times that lead away from 0. It starts anew at each edge."""
        now_s, now = 0.0, (np.reshape(state, (2, 3)) @ self._to_teme(0.0)).ravel()
        found, events = [], [self._shadow(1), self._shadow(-1)] * self.forces.radiation
        settings = {"args": (areas,), "rtol": 3e-14, "atol": 1e-14, "max_step": longest_s}
        for goal_s in [*breaks_s, times_s[-1]]:
            while now_s != goal_s:
                span_s, options = (now_s, goal_s), {"dense_output": True, **settings}
                run = solve_ivp(self._rates, span_s, now, "DOP853", events=events, **options)
                if run.status:  # its last step went over the edge, so stop there afresh
                    span_s = now_s, run.t[-1] + math.copysign(1e-4, goal_s)
                    last = solve_ivp(
                        self._rates, (run.t[-2], span_s[1]), run.y[:, -2], "DOP853", **settings
                    )
                    now_s, now = span_s[1], last.y[:, -1]
                else:
                    now_s, now = goal_s, run.y[:, -1]
                found += [run.sol(t) for t in times_s[len(found) :] if abs(t) <= abs(now_s)]
        turned = [
            one.reshape(2, 3) @ self._to_teme(t).T for t, one in zip(times_s, found, strict=True)
        ]
        return np.reshape(turned, (-1, 6)).T

    def _to_teme(self, time_s):
        return self.sky(time_s)[:9].reshape(3, 3)

    def _shadow(self, sign):
        def edge(time_s, now, _):
            sky = self.sky(time_s)
            a, b, c = disc_angles(sky[:9].reshape(3, 3) @ now[:3], sky[9:12], math)
            return c - b - sign * a

        edge.terminal = True
        return edge

    def _rates(self, time_s, now, areas):
        sky = self.sky(time_s)
        to_teme = sky[:9].reshape(3, 3)
        state = (now.reshape(2, 3) @ to_teme.T).ravel()
        given = (*state.tolist(), time_s, *sky[9:].tolist(), *areas)
        acceleration = np.array(self.forces.acceleration(*given, lib=math))
        if self.field:
            turn = erfa.rz(erfa.gmst82(self.utc[0], self.utc[1] + time_s / 86400), np.eye(3))
            acceleration += np.array(self.field(*turn @ state[:3])) @ turn
        return np.concatenate([now[3:], acceleration @ to_teme])
