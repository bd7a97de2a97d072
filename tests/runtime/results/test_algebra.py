"""The algebra against one that looks at every tick of time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import satvis_runtime as sv
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.table import Labels
from satvis_runtime.results.windows import Windows
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import all_pairs
from tests.runtime.scenes import START, edges, random_orbits

TICKS = 12
ORIGIN_NS = parse_time(START)


@st.composite
def made_up(draw):
    """Windows on whole seconds, and for each pair of ids their (start, stop, flag, flag)."""
    ids = draw(st.permutations("abcd"))[: draw(st.integers(2, 4))]
    first, last = draw(st.integers(0, 3)), draw(st.integers(TICKS - 3, TICKS))
    rows, listed = [], {}
    for a, b in zip(*np.triu_indices(len(ids), 1), strict=True):
        times = sorted(draw(st.sets(st.integers(first, last), max_size=6)))
        own = [
            (start, stop, draw(st.booleans()), draw(st.booleans()))
            for start, stop in zip(times[::2], times[1::2], strict=False)
        ]
        listed[frozenset((ids[a], ids[b]))] = own
        rows += [(a, b, *window) for window in own]
    a, b, start, stop, *flags = np.array(rows, dtype=np.int32).reshape(-1, 6).T
    span = Span(ORIGIN_NS + first * 10**9, ORIGIN_NS + last * 10**9)
    survey = Survey(Labels(ids), Labels(ids), span, {}, all_pairs(len(ids)))
    columns = {"start_clipped": flags[0] > 0, "stop_clipped": flags[1] > 0}
    fragments = Fragments.of(a, b, start - float(first), stop - float(first))
    return Windows(survey, Intervals(fragments, columns)), listed, (first, last)


def as_listed(windows):
    listed = {}
    for one in windows:
        start, stop = ((parse_time(time) - ORIGIN_NS) / 1e9 for time in (one.start, one.stop))
        own = listed.setdefault(frozenset((one.id_a, one.id_b)), [])
        own.append((start, stop, one.start_clipped, one.stop_clipped))
    return listed


def brute_force(rule, joins_flags, first, second):
    """An edge takes the flags of those windows, of either side, that have an edge there."""
    listed = {}
    for pair in {*first, *second}:
        sides = [side.get(pair, []) for side in (first, second)]
        up = [
            rule(*(any(one[0] <= tick < one[1] for one in side) for side in sides))
            for tick in range(-1, TICKS + 1)
        ]
        times = [tick for tick in range(TICKS + 1) if up[tick] != up[tick + 1]]
        flags = [
            joins_flags(
                one[2 + end] for one in sides[0] + sides[1] for end in (0, 1) if one[end] == time
            )
            for time in times
        ]
        if times:
            listed[pair] = list(zip(times[::2], times[1::2], flags[::2], flags[1::2], strict=True))
    return listed


def pairs_of(windows):
    return {frozenset((row.id_a, row.id_b)) for row in windows.pair_statistics()}


@given(made_up(), made_up())
def test_union_intersection_and_difference(first, second):
    (one, own, _), (two, other, _) = first, second
    assert as_listed(one | two) == brute_force(lambda x, y: x or y, any, own, other)
    assert as_listed(one & two) == brute_force(lambda x, y: x and y, all, own, other)
    assert as_listed(one - two) == brute_force(lambda x, y: x and not y, all, own, other)
    assert pairs_of(one | two) == {*own, *other} and pairs_of(one - two) == set(own)
    assert pairs_of(one & two) == set(own) & set(other)


@given(made_up())
def test_gaps_are_the_rest_of_the_span(made):
    windows, own, span = made
    whole = {pair: [(*span, True, True)] for pair in own}
    assert as_listed(windows.gaps()) == brute_force(lambda x, y: x and not y, all, whole, own)


@given(made_up(), st.integers(0, 4))
def test_merged_gaps(made, gap_s):
    windows, own, _ = made
    expected = {}
    for pair, listed in own.items():
        for start, stop, *flags in listed:
            runs = expected.setdefault(pair, [])
            if runs and start - runs[-1][1] <= gap_s:
                start, _, flags[0], _ = runs.pop()
            runs.append((start, stop, *flags))
    assert as_listed(windows.merge_gaps(gap_s)) == expected


@pytest.mark.parametrize(("name", "size"), [("_PART_WINDOWS", 3), ("_LINE_US", 2**38)])
def test_working_in_parts_changes_nothing(monkeypatch, name, size):
    one, two = (sv.find_windows(random_orbits(6, seed), start=START) for seed in (1, 2))
    whole = list(one - two)
    monkeypatch.setattr(f"satvis_runtime.results.algebra.{name}", size)
    assert list(one - two) == whole != list(one)


def test_combinations_agree_with_searches():
    satellites = random_orbits(8, 4)
    plain = sv.find_windows(satellites, start=START, details=True)
    near = sv.find_windows(satellites, start=START, max_range_km=4000)
    far = sv.find_windows(satellites, start=START, min_range_km=4000)
    apart = plain - near
    apart = apart[apart.duration_s > 1e-3]  # two searches agree on an edge only so far
    np.testing.assert_allclose(edges(apart), edges(far), rtol=0, atol=1e-3)
    assert (apart.start_clipped == far.start_clipped).all()
    assert (apart.stop_clipped == far.stop_clipped).all()
    assert apart[0].min_range_km is None and len(plain - plain) == 0
    with pytest.raises(TypeError):
        plain | 3


def test_two_days_join_into_one_search():
    satellites = random_orbits(5, 5, highest_km=20000)
    days = [sv.find_windows(satellites, start=day) for day in (START, "2026-03-02")]
    joined, whole = days[1] | days[0], sv.find_windows(satellites, start=START, duration="2d")
    np.testing.assert_allclose(edges(joined), edges(whole), rtol=0, atol=1e-3)
    assert (joined.stop_clipped == whole.stop_clipped).all()
    assert joined.settings["stop"] == whole.settings["stop"]
    with pytest.raises(sv.SatvisError, match="needs the orbits"):
        joined.write(None, "czml")


def test_a_search_merges_gaps_across_chunks_and_before_the_least_duration(monkeypatch, backend):
    satellites = random_orbits(12, 6)
    options = {"start": START, "backend": backend}
    monkeypatch.setattr("satvis_runtime.search.plan._CHUNK_SEGMENTS", 8)
    plain = sv.find_windows(satellites, **options)
    expected = plain.merge_gaps("45m")
    expected = expected[expected.duration_s >= 3600]
    found = sv.find_windows(satellites, merge_gaps="45m", min_duration="1h", **options)
    assert list(found) == list(expected) and (plain.duration_s >= 3600).sum() < len(found)
    with pytest.raises(sv.SatvisError, match="would be false"):
        sv.find_windows(satellites, merge_gaps=1, details=True, **options)
