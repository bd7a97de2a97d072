import matplotlib
import numpy as np
import pytest

import satvis_runtime as sv
from tests.runtime.scenes import START, awkwardly_named, edges, random_orbits


def bars_s(collection):
    """The start and stop of each bar, on an axis in hours."""
    return 3600 * np.array(
        [path.get_extents().intervalx for path in collection.get_paths()]
    ).reshape(-1, 2)


def test_a_timeline_has_a_bar_for_each_window():
    windows = sv.find_windows(random_orbits(4, 1), start=START)
    (axes,) = sv.plot_timeline(windows).axes
    *rows, any_s = map(bars_s, axes.collections)
    np.testing.assert_allclose(np.vstack(rows), edges(windows))
    assert [label.get_text() for label in axes.get_yticklabels()[-2:]] == ["s2 – s3", "any"]
    times_s = np.linspace(1, 86399, 5000)
    in_any, in_some = (
        ((own[:, :1] <= times_s) & (times_s <= own[:, 1:])).sum(axis=0)
        for own in (any_s, edges(windows))
    )
    assert (in_any == in_some.clip(max=1)).all() and not in_any.all()


def test_a_timeline_of_many_pairs_counts_partners():
    stream = sv.stream_windows(random_orbits(20, 1), start=START)
    partners = sv.plot_timeline(stream).axes[0].images[0].get_array()
    assert len(partners) == 20
    assert partners.mean() * 20 * 86400 == pytest.approx(
        2 * stream.summary()["visible_s"], rel=0.01
    )


@pytest.mark.parametrize(("between", "shape"), [(None, (6, 6)), (("s[01]", "s[2-5]"), (4, 2))])
def test_a_matrix_shows_each_pair_s_share(between, shape):
    windows = sv.find_windows(random_orbits(6, 1), start=START, between=between)
    percent = sv.plot_matrix(windows).axes[0].images[0].get_array()
    shares = {(row.id_a, row.id_b): row.visible_fraction for row in windows.pair_statistics()}
    assert percent.shape == shape
    assert percent[-1, 1] == pytest.approx(100 * shares["s1", "s5"]) and percent[-1, 1] > 0


def test_the_pair_picture_marks_what_the_sign_of_r_loses(examples):
    satellites = sv.load(examples / "paper.tle")
    options = {"start": "2008-05-22T12:00", "between": ("TRMM", "GOES 3")}
    true, by_sign = (
        sv.find_windows(satellites, criterion=one, **options) for one in ("segment", "paper")
    )
    everything = sv.find_windows(satellites, start=options["start"])
    assert len(sv.plot_pair(everything, "goes 3", "25063").axes[0].collections) == 1
    shade, marks = (
        sv.plot_pair(everything, "goes 3", "25063", false_blockages=True).axes[0].collections
    )
    np.testing.assert_allclose(bars_s(shade), edges(true))
    lost_s = true.duration_s.sum() - by_sign.duration_s.sum()
    assert lost_s > 1000 and np.diff(bars_s(marks)).sum() == pytest.approx(lost_s)


def test_a_matrix_states_its_span_and_marks_the_planes():
    windows = sv.find_windows(sv.walker("53:40/4/1@900")[::-1], start=START, duration="1h")
    axes = sv.plot_matrix(windows).axes[0]
    assert f"{START} 00:00:00 to {START} 01:00:00 UTC" in axes.get_title("left")
    assert [line.get_ydata()[0] for line in axes.lines[:3]] == [9.5, 19.5, 29.5]


def test_passes_run_from_mask_to_mask_on_the_sky_and_on_the_pair_picture():
    site = sv.site("Hill", 40, 10, mask="0:5 180:35")
    windows = sv.find_windows(site + random_orbits(3, 8), start=START, details=True)
    whole = ~(windows.start_clipped | windows.stop_clipped)
    _, tracks, _ = sv.plot_sky(windows).axes[0].collections
    azimuth_rad, up_deg = np.array(tracks.get_segments())[whole].T
    assert whole.sum() > 5
    assert np.degrees(azimuth_rad[0]) == pytest.approx(windows.start_azimuth_deg[whole], abs=1e-3)
    mask_deg = np.interp(np.degrees(azimuth_rad[[0, -1]]), [0, 180, 360], [5, 35, 5])
    assert up_deg[[0, -1]] == pytest.approx(mask_deg, abs=1e-3)
    own = windows.between("Hill", "s0")
    elevation, limit = sv.plot_pair(windows, "Hill", "s0").axes[0].lines
    share = (elevation.get_ydata() > limit.get_ydata()).mean()
    assert share == pytest.approx(own.duration_s.sum() / 86400, abs=0.002) and share


def test_coverage_is_a_map_or_a_timeline_and_a_route_a_curve():
    satellites, options = sv.walker("53:60/6/1@1500"), {"start": START, "duration": "4h"}
    grid = sv.find_coverage(satellites, grid_deg=30, at_least=4, **options)
    image = sv.plot_coverage(grid).axes[0].images[0].get_array()
    assert image.shape == (6, 12) and list(image.ravel()) == list(100 * grid.covered_fraction)
    objects = satellites + sv.site("A", 0, 0) + sv.site("B", 50, 60)
    sites = sv.find_coverage(objects, at_least=4, **options)
    covered_s = np.diff(bars_s(sv.plot_coverage(sites).axes[0].collections[0])).sum()
    assert covered_s == pytest.approx(14400 * sites[0].covered_fraction) and covered_s
    routes = sv.find_routes(objects, "A", "B", **options)
    assert list(sv.plot_routes(routes).axes[0].lines[0].get_ydata()) == list(routes.delay_ms)


@pytest.mark.parametrize("plot", ["plot_timeline", "plot_matrix", "plot_pair"])
def test_names_stay_text(tmp_path, plot):
    windows = sv.find_windows(awkwardly_named()[2:4], start=START)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        getattr(sv, plot)(windows).savefig(tmp_path / "picture.svg")
    text = (tmp_path / "picture.svg").read_text()
    assert r"$\frac{$ _x" in text and "&lt;/script&gt;&lt;b&gt;#1" in text


@pytest.mark.parametrize(
    ("name", "magic"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xm"), ("a.pdf", b"%PDF")]
)
def test_the_command_draws_beside_its_output(satvis, examples, tmp_path, name, magic):
    outcome = satvis("windows", examples / "paper.tle", "--summary", "--plot", tmp_path / name)
    assert '"pairs": 10' in outcome.out and (tmp_path / name).read_bytes()[:4] == magic


def test_what_cannot_be_drawn_is_refused(tmp_path):
    objects, span = random_orbits(2, 1) + sv.site("A", 0, 0), {"start": START, "duration": 60}
    windows, nobody = sv.find_windows(objects, **span), sv.find_coverage(objects, **span)[:0]
    windows[:0].write(tmp_path / "w.csv")
    for plot in (sv.plot_timeline, sv.plot_matrix):
        with pytest.raises(sv.SatvisError, match="nothing to draw"):
            plot(sv.read_windows(tmp_path / "w.csv"))
    for show in (sv.plot_coverage, lambda coverage: coverage.write(tmp_path / "view.html")):
        with pytest.raises(sv.SatvisError, match="no rows"):
            show(nobody)
    assert len(nobody.intervals) == 0
    with pytest.raises(sv.SatvisError, match="'s0' is none"):
        sv.plot_sky(windows, "s0")
