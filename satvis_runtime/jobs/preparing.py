"""From satellites and options to a job: everything that can be refused is refused here."""

import sys
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from satvis_runtime.basics.checks import chosen, refuse_unknown, whole_number
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.timescales import parse_duration
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.options import BACKENDS, WindowOptions, scene_of, span_of
from satvis_runtime.jobs.pairing import Pairing, pairing_of
from satvis_runtime.jobs.window_job import DAY_S, WORTH_THREADS, Part, WindowJob
from satvis_runtime.output.survey import Kind
from satvis_runtime.search.engine import Search
from satvis_runtime.search.threads import core_count

_LOADING = "satvis_runtime.search.numba_sweep.loading"
_TICK_S = 1e-6  # of the times that are written
# Sizes in pair-days. NumPy searches about this many while the compiled code would load. Whether
# it is on disk plays no part, or the same command could round a microsecond differently next time.
_WORTH_COMPILING = 20_000
_UNSCREENED_COST = 10
_DETAILS_COST = 10
_PAIRS_PER_FIT = 100  # searching this many takes as long as fitting one satellite


def prepare(satellites: Iterable[Satellite], options: Mapping[str, Any]) -> WindowJob:
    refuse_unknown(options, WindowOptions)
    return job_of(pairing_of(satellites, options), options)


def job_of(pairing: Pairing, options: Mapping[str, Any]) -> WindowJob:
    backend = chosen(options, "backend", BACKENDS)
    threads = options.get("threads")
    threads = core_count() if threads is None else whole_number(threads, "threads", 1, 1024)
    min_duration_s = parse_duration(options.get("min_duration") or 0)
    merge_gaps_s = parse_duration(options.get("merge_gaps") or 0)
    details = bool(options.get("details"))
    if details and merge_gaps_s:
        raise SatvisError(
            "the details of a window would be false across the gaps that --merge-gaps joins. "
            "Leave out one of the two."
        )

    span = span_of(pairing.everyone, options)
    scene = scene_of(pairing.paired, span, options)

    days, pair_count = span.duration_s / DAY_S, sum(block.pair_count for block in pairing.blocks)
    client, progress = options.get("client"), bool(options.get("progress"))
    cost = sum(map(_cost, pairing.kinds)) * (_DETAILS_COST if details else 1)
    is_large = cost * days >= _WORTH_COMPILING
    if client is not None:
        from satvis_runtime.jobs.workers import checked_backend

        backend = checked_backend(client, backend, is_large)
    else:
        is_sifted = any(kind.criteria.is_sifted for kind in pairing.kinds)
        backend = _backend(backend, is_large, is_sifted, details, progress)
    if (pair_count + _PAIRS_PER_FIT * len(pairing.paired)) * days < WORTH_THREADS:
        threads = 1
    shortest_s = max(min_duration_s, 2 * _TICK_S) - _TICK_S / 2
    search = partial(Search, span, min_duration_s=shortest_s, details=details, backend=backend)
    searches = [
        search(kind.criteria, merge_gaps_s=merge_gaps_s, min_elevation_deg=kind.min_elevation_deg)
        for kind in pairing.kinds
    ]
    names = max((one.detail_names for one in searches), key=len)
    causes = tuple(dict.fromkeys(cause for one in searches for cause in one.causes))
    parts = [
        Part(one, kind.blocks, kind.link, names, causes)
        for one, kind in zip(searches, pairing.kinds, strict=True)
    ]
    settings = pairing.settings | {"pairs": pair_count, "min_duration_s": min_duration_s}
    settings |= {"backend": backend, "merge_gaps_s": merge_gaps_s}
    survey = pairing.survey(scene, settings)
    return WindowJob(survey, scene, parts, threads, client, progress)


def _cost(kind: Kind) -> int:
    """In pairs of the plain search."""
    return sum(block.pair_count for block in kind.blocks) * (
        _UNSCREENED_COST if kind.criteria.is_sifted else 1
    )


def _backend(backend: str, is_large: bool, is_sifted: bool, details: bool, announce: bool) -> str:
    is_small = backend == "auto" and not is_large
    if backend == "numpy" or (is_small and _LOADING not in sys.modules):  # spares the import
        return "numpy"
    from satvis_runtime.search.numba_sweep import loading

    if backend == "auto" and not (loading.is_loaded() or (is_large and loading.is_installed())):
        return "numpy"
    obstacle = loading.obstacle(announce, details)
    if is_sifted and not obstacle:
        from satvis_runtime.search.sieve import compiled

        obstacle = compiled.obstacle(announce)
    if obstacle and backend == "numba":
        raise SatvisError(obstacle)
    if obstacle:
        notify(f"using NumPy, which is slower: {obstacle}")
    return "numpy" if obstacle else "numba"
