import json
import os
import shutil
from pathlib import Path

import pytest

import satvis_kernels
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import Sgp4Elements
from satvis_runtime.motion.models import BUILT_IN_MODELS, load_model
from tests.references.integration import PHASES, initial_state, integrate
from tests.runtime.motion.orbit_makers import (
    DAY_S,
    START_NS,
    distances_km,
    elements,
    motion,
    states,
    vector,
)

# examples/mars.toml as format version 1 wrote it. Never regenerate it: users keep theirs.
STORED = Path(__file__).parent / "stored" / "format_1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(satvis_kernels.__file__).parent / "models/j2", tmp_path / "mine")


def edit_manifest(folder, **changes):
    path = folder / "model.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize("name", BUILT_IN_MODELS)
def test_built_in_models_are_of_the_earth_and_loaded_once(name):
    model = load_model(name)
    assert (model.name, model.body_name, model.is_earth) == (name, "Earth", True)
    assert (model.mu_km3_s2, model.radius_km) == (398600.4418, 6378.137)
    assert load_model(name) is model


def test_a_folder_of_format_1_still_moves_satellites():
    start = initial_state((3800, 0.05, 70), PHASES[1], mu=42828.37)
    truth = integrate(start, DAY_S, {2: 1.9566e-3}, mu=42828.37, radius_km=3396.0)
    assert distances_km(states(STORED, [vector(start)])[:, 0], truth).max() < 0.1


@pytest.mark.parametrize(
    ("orbit", "words"),
    [
        (Sgp4Elements(START_NS, 15.0, 0.0, 50.0, 0.0, 0.0, 0.0, 0.0), "a TLE or OMM"),
        (elements(frame="GCRF"), "GCRF is a frame of the Earth"),
    ],
)
def test_what_belongs_to_the_earth_is_refused_for_another_body(orbit, words):
    with pytest.raises(SatvisError, match=f"line 2: craft 0: {words}.* mars is not the Earth"):
        motion(STORED, [orbit])


def test_new_kernels_of_the_same_size_and_time_are_the_ones_used(folder):
    path = folder / "numpy_kernels.py"
    before, stamp = load_model(folder).kernels.secular_rates(7000.0, 0.0, 1.0)[0], path.stat()
    path.write_bytes(path.read_bytes().replace(b"0.00108262668", b"0.00216525336"))
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert load_model(folder).kernels.secular_rates(7000.0, 0.0, 1.0)[0] == 2 * before
    assert not (folder / "__pycache__").exists()


def test_a_newer_format_is_refused_before_its_code_runs(folder):
    edit_manifest(folder, format_version=3)
    (folder / "numpy_kernels.py").write_text("raise SystemExit")
    with pytest.raises(SatvisError, match=r"format version 3.*Upgrade satvis"):
        load_model(folder)


def test_an_unknown_method_is_refused(folder):
    edit_manifest(folder, method="later")
    with pytest.raises(SatvisError, match=r"no method 'later'.*Upgrade satvis"):
        load_model(folder)


def test_a_folder_of_format_1_has_a_round_body_that_does_not_turn():
    model = load_model(STORED)
    assert (model.method, model.flattening, model.rotation) == ("analytic", 0, None)


def test_the_rotation_is_read_from_the_manifest(folder):
    edit_manifest(folder, rotation={"epoch_ns": 3, "rate_rad_s": 1.0, "prime_meridian_rad": 2.0})
    assert load_model(folder).rotation == (1.0, 2.0, 3)


def test_unknown_keys_of_the_manifest_are_ignored(folder):
    edit_manifest(folder, added_later=1)
    assert load_model(folder).name == "j2"


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda folder: edit_manifest(folder, radius_km=-1.0), "radius_km is missing or wrong"),
        (lambda folder: edit_manifest(folder, rotation={"rate_rad_s": 1.0}), "rotation is missing"),
        (lambda folder: edit_manifest(folder, kernels=["other"]), "the kernel other is missing"),
        (lambda folder: edit_manifest(folder, format_version="1"), "format_version is missing"),
        (lambda folder: (folder / "model.json").write_text("{"), "no valid model.json"),
        (lambda folder: (folder / "numpy_kernels.py").unlink(), "numpy_kernels.py"),
        (lambda folder: (folder / "numpy_kernels.py").write_text("def ("), "numpy_kernels.py"),
        (lambda folder: (folder / "numpy_kernels.py").write_text(""), "secular_rates is missing"),
    ],
)
def test_a_damaged_folder_says_how_to_mend_it(folder, damage, words):
    damage(folder)
    with pytest.raises(SatvisError, match=f"{words}.*satvis generate"):
        load_model(folder)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("j2-perodic", "Did you mean 'j2-periodic'"),
        ("", "unknown model"),
        ("moon.toml", "satvis generate moon.toml --out moon"),
    ],
)
def test_what_is_no_model(name, words):
    with pytest.raises(SatvisError, match=words):
        load_model(name)
