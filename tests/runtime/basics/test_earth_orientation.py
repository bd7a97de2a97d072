import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers
from astropy_iers_data import IERS_A_FILE

import satvis_runtime as sv
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.times import read_time
from tests.runtime.inputs.samples import STATES, read

pytestmark = pytest.mark.filterwarnings("error")
FIXED = "epoch,frame,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s\n{},ITRF,42164,0,0,0,0,0.01"


def position_km(time, **options):
    return sv.ephemeris(read(FIXED.format(time)), start=time, duration=0, **options).position_km[0]


def finals(ahead_s):
    """Three days about 2023-04-26, with the pole at rest."""
    return "".join(
        f"23 4{day} {60034 + day:8.2f} I {0:9.6f}{0:9.6f} {0:9.6f}{0:9.6f}  I{ahead_s:10.7f}\n"
        for day in (25, 26, 27)
    )


def test_a_file_s_ut1_turns_the_earth(tmp_path):
    (path := tmp_path / "finals.txt").write_text(finals(0.5))
    turned, plain = (position_km("2023-04-26", eop=eop) for eop in (path, "none"))
    assert np.cross(plain, turned)[2] / 42164**2 == pytest.approx(0.5 * 7.292115e-5, rel=1e-5)


def test_the_default_is_the_installed_table():
    default = position_km("2016-11-30")
    assert default.tolist() == position_km("2016-11-30", eop=IERS_A_FILE).tolist()
    assert np.linalg.norm(default - position_km("2016-11-30", eop="none")) > 1


@pytest.mark.parametrize("time", ["1965-01-01", "2150-01-01"])
def test_outside_the_table_it_says_so_once_and_goes_on_without(time):
    satellites = read(FIXED.format(time)) + sv.site("A", 0, 0)
    with pytest.warns(sv.SatvisWarning, match="Earth-orientation table runs from 1973") as notices:
        windows = sv.find_windows(satellites, start=time, duration="1h")
    assert (len(notices), len(windows)) == (1, 1)
    with pytest.warns(sv.SatvisWarning):
        assert position_km(time).tolist() == position_km(time, eop="none").tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STATES, "line 1: this is not a row of a finals table"),
        (finals(0) * 2, "line 4: the date is not after"),
        ("", "fewer than two days"),
    ],
)
def test_a_file_that_is_no_table(tmp_path, text, cause):
    (path := tmp_path / "finals.txt").write_text(text)
    with pytest.raises(sv.SatvisError, match=cause):
        position_km("2023-04-26", eop=path)


def test_a_job_with_no_use_for_it_does_not_load_it():
    tle = Path(__file__).parents[3] / "examples/paper.tle"
    script = (
        "import sys, satvis_runtime as sv\n"
        f"sv.find_windows(sv.load({str(tle)!r}), duration='1h')\n"
        "sys.exit('astropy_iers_data' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("scale", ["UT1", "TCB", "TCG", "TDB"])
def test_time_scales_agree_with_astropy(scale):
    with iers.conf.set_temp("auto_download", False):
        expected = Time("2019-06-01T12:00:00", scale=scale.lower(), precision=9).utc.isot
    tolerance_ns = 50_000 if scale == "UT1" else 10
    assert abs(read_time("2019-06-01T12:00:00", scale) - parse_time(expected)) < tolerance_ns
