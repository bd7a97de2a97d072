import numpy as np
import pytest

import satvis_runtime as sv
from tests.runtime.scenes import START, ephemeris_file, random_orbits

pytestmark = pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")


def test_an_ephemeris_includes_both_ends_and_skips_missing_data(tmp_path):
    satellites = random_orbits(1, 1) + ephemeris_file(tmp_path / "a.oem", (600, 3000))
    with pytest.warns(sv.SatvisWarning, match="2 rows are left out"):
        states = sv.ephemeris(satellites, start=START, duration="1000s", step="400s")
    seconds = (states.time - np.datetime64(START)) / np.timedelta64(1, "s")
    assert seconds.tolist() == [0, 400, 800, 1000, 800, 1000]
    np.testing.assert_allclose(np.linalg.norm(states.position_km[4:], axis=1), 20000, atol=1e-6)


def test_the_ephemeris_command(satvis, examples):
    outcome = satvis("ephemeris", examples / "paper.tle", "--duration", "1h", "--step", "30m")
    lines = outcome.out.splitlines()
    assert lines[0] == "id,name,time,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s" and len(lines) == 16
    assert satvis("ephemeris", examples / "paper.tle", "--step", "0s").status == 2
