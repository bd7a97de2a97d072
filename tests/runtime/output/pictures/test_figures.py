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
    np.testing.assert_allclose(np.vstack([bars_s(row) for row in axes.collections]), edges(windows))
    assert axes.get_yticklabels()[-1].get_text() == "s2 – s3"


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
    shade, marks = sv.plot_pair(everything, "goes 3", "25063").axes[0].collections
    np.testing.assert_allclose(bars_s(shade), edges(true))
    lost_s = true.duration_s.sum() - by_sign.duration_s.sum()
    assert lost_s > 1000 and np.diff(bars_s(marks)).sum() == pytest.approx(lost_s)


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
