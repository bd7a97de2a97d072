"""All the satellites of a run, each moved by the method that suits its data and the model."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError, SatvisWarning, notify
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.catalogue import check_centres
from satvis_runtime.inputs.satellites import (
    Ephemeris,
    GroundSite,
    KeplerElements,
    Satellite,
    Sgp4Elements,
)
from satvis_runtime.motion.base import Motion
from satvis_runtime.motion.models import AVERAGED, BUILT_IN_MODELS, NUMERICAL, Model, load_model
from satvis_runtime.motion.sites import SiteMotion, Sites

AUTOMATIC = "auto"
_SGP4 = "sgp4"
_INTERPOLATION = "interpolation"
_HISTORY = "history"
_GROUND = "ground"


class Samples(NamedTuple):
    """One row for each satellite and time at which it has data."""

    member: Ints
    time: Ints  # the place in the times asked for
    states: Floats  # (6, rows)


def is_folder(model: str) -> bool:
    return model not in (AUTOMATIC, _SGP4, *BUILT_IN_MODELS)


def body_of(model: str) -> Model:
    """The model that says which body is orbited."""
    return load_model("two-body" if model in (AUTOMATIC, _SGP4) else model)


class Fleet(Motion):
    def __init__(
        self,
        satellites: Sequence[Satellite],
        model: str,
        span: Span,
        backend: str = "auto",
        saved: Sequence[Any] = (),
    ) -> None:
        super().__init__()
        self._backend, self._saved = backend, saved
        self.body = body_of(model)
        check_centres(satellites, self.body.body_name)
        self.sites = Sites(satellites, self.body, span)
        self._given = satellites, model, span
        by_method = defaultdict(list)
        for member, satellite in enumerate(satellites):
            by_method[_method(satellite, model)].append(member)
        if model != AUTOMATIC and self.body.is_earth and _INTERPOLATION in by_method:
            notify(
                f"the model {model} does not apply to ephemerides, which are interpolated: "
                f"{len(by_method[_INTERPOLATION])} of the satellites."
            )
        self.methods = {method: len(members) for method, members in by_method.items()}
        self._motions: list[Motion] = []
        self._group, self._place = np.empty((2, len(satellites)), dtype=np.intp)
        for method, members in by_method.items():
            motion = self._motion(method, model, [satellites[one] for one in members], span)
            self._group[members], self._place[members] = len(self._motions), range(len(members))
            self._motions.append(motion)
            self.coverage_s |= {members[one]: times for one, times in motion.coverage_s.items()}
            self.knots_s |= {members[one]: times for one, times in motion.knots_s.items()}

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        groups = self._group[members]
        if len(groups) and (groups == groups[0]).all():
            return self._motions[int(groups[0])].states(self._place[members], times_s, velocity)
        states = np.empty((6 if velocity else 3, *times_s.shape))
        for group, motion in enumerate(self._motions):
            if len(own := np.flatnonzero(groups == group)):
                shared = not times_s.strides[0]  # a view that SGP4 can take all at once
                own_s = times_s[: len(own)] if shared else times_s[own]
                states[:, own] = motion.states(self._place[members[own]], own_s, velocity)
        return states

    def saved(self, members: Ints) -> list[Any]:
        places = (self._place[members[self._group[members] == group]] for group in count())
        owners = zip(self._motions, places, strict=False)
        return [part for motion, own in owners if len(own) for part in motion.saved(own)]

    def prolonged(self, extra_s: float) -> "Fleet":
        satellites, model, span = self._given
        longer = replace(span, stop_ns=span.stop_ns + round(extra_s * 1e9))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SatvisWarning)  # this fleet has given them already
            saved = self.saved(np.arange(len(satellites)))
            return Fleet(satellites, model, longer, self._backend, saved)

    def sample(self, members: Ints, times_s: Floats) -> Samples:
        """The members' states at the same times, by member and then by time."""
        covered = np.ones((len(members), len(times_s)), dtype=bool)
        states = np.empty((6, *covered.shape))
        partial = np.isin(members, list(self.coverage_s))
        if len(whole := members[~partial]):
            shared_s = np.broadcast_to(times_s, (len(whole), len(times_s)))
            states[:, ~partial] = self.states(whole, shared_s, velocity=True)
        for row in np.flatnonzero(partial):
            start_s, stop_s = self.coverage_s[int(members[row])].T[:, :, None]
            covered[row] = own = ((start_s <= times_s) & (times_s <= stop_s)).any(axis=0)
            if own.any():
                states[:, row, own] = self.states(members[[row]], times_s[None, own], True)[:, 0]
        row_of, time = np.nonzero(covered)
        return Samples(members[row_of], time, states[:, covered])

    def _motion(self, method: str, model: str, satellites: list[Satellite], span: Span) -> Motion:
        """Each is imported on demand, as a small job has no time for those it does not use."""
        if method == _GROUND:
            return SiteMotion(self.sites)
        if method == _SGP4:
            from satvis_runtime.motion.sgp4 import Sgp4Motion

            return Sgp4Motion(satellites, span)
        if method == _HISTORY:
            from satvis_runtime.motion.histories import HistoryMotion

            return HistoryMotion(
                satellites, span, lambda sets: Fleet(sets, model, span, self._backend, self._saved)
            )
        if method == _INTERPOLATION:
            from satvis_runtime.motion.tabulated import TabulatedMotion

            return TabulatedMotion(satellites, span, self.body.body_name)
        own = self.body if method == model else load_model(method)
        if own.method == NUMERICAL:
            from satvis_runtime.motion.numerical.motion import NumericalMotion

            return NumericalMotion(satellites, own, span, self._backend, self._saved)
        if own.method == AVERAGED:
            from satvis_runtime.motion.averaged import AveragedMotion

            return AveragedMotion(satellites, own, span)
        from satvis_runtime.motion.analytic import AnalyticMotion

        return AnalyticMotion(satellites, own, span)


def _method(satellite: Satellite, model: str) -> str:
    if len(satellite.orbits) > 1:
        return _HISTORY
    (orbit,) = satellite.orbits
    if isinstance(orbit, GroundSite):
        return _GROUND
    if isinstance(orbit, Ephemeris):
        return _INTERPOLATION
    if isinstance(orbit, Sgp4Elements):
        return _SGP4 if model == AUTOMATIC else model
    if model == _SGP4:
        raise SatvisError(
            f"{satellite.source}: the model sgp4 needs a TLE or an OMM, and {satellite.name!r} has "
            "neither. Use the model auto, which gives each kind of input its own."
        )
    if model != AUTOMATIC:
        return model
    return "j2" if isinstance(orbit, KeplerElements) and not orbit.osculating else "j2-periodic"
