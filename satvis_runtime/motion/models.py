"""Loads a motion model from a folder that `satvis generate` wrote.

Users keep such folders, so what this module asks of one is fixed for each format version: the
keys of its manifest, and its kernels, called by position. Every folder has those of
`ModelKernels`. Its manifest names the method that moves satellites, and any further kernels.
"""

import json
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisError, suggestion

BUILT_IN_MODELS = ("two-body", "j2", "j2-j4", "j2-periodic", "zonal", "numerical")

ANALYTIC = "analytic"
AVERAGED = "averaged"
NUMERICAL = "numerical"
METHODS = (ANALYTIC, AVERAGED, NUMERICAL)
WGS84_FLATTENING = 1 / 298.257223563

FORMAT = "satvis model"
FORMAT_VERSION = 2
MANIFEST_FILE = "model.json"
MODEL_FILE = "model.toml"
_KERNEL_FILE = "numpy_kernels.py"


class Rotation(NamedTuple):
    """A steady spin about the z axis. The angle runs from the x axis to the prime meridian."""

    rate_rad_s: float
    prime_meridian_rad: float  # at the epoch
    epoch_ns: int  # TAI


class ModelKernels(NamedTuple):
    secular_rates: Callable[..., tuple[Floats, Floats, Floats]]
    potential: Callable[..., Floats]
    mean_potential: Callable[..., Floats]
    short_period: Callable[..., tuple[Floats, Floats, Floats, Floats]]
    short_period_rates: Callable[..., tuple[Floats, Floats, Floats, Floats]]


@dataclass(frozen=True, slots=True)
class Model:
    name: str
    body_name: str
    is_earth: bool
    mu_km3_s2: float
    radius_km: float
    flattening: float  # of the ellipsoid that ground sites stand on
    rotation: Rotation | None  # None for the Earth, which has its real one, or if none was given
    is_perturbed: bool
    has_short_period: bool  # whether positions include those terms; conversion always uses them
    method: str
    settings: Mapping[str, Any]  # the method's own
    folder: Path
    kernels: ModelKernels
    named_kernels: Mapping[str, Callable[..., Any]]  # all of them, the method's own included

    def kernel(self, name: str) -> Callable[..., Any]:
        if name not in self.named_kernels:
            raise _damaged(self.folder, MANIFEST_FILE, f"the kernel {name} is not listed")
        return self.named_kernels[name]


def load_model(name_or_folder: str | os.PathLike[str]) -> Model:
    """Load a built-in model, or a generated folder. A folder is Python code, and it is run."""
    if name_or_folder in BUILT_IN_MODELS:
        return _built_in(name_or_folder)
    folder = Path(name_or_folder)
    if name_or_folder and folder.is_dir():
        return _from_folder(folder)
    if folder.suffix.lower() == ".toml":
        out = folder.with_suffix("")
        raise SatvisError(
            f"{folder} is a model file, which has no kernels yet. "
            f"Run 'satvis generate {folder} --out {out}', then use the model {out}."
        )
    choices = ["auto", "sgp4", *BUILT_IN_MODELS]
    raise SatvisError(
        f"unknown model {str(name_or_folder)!r}.{suggestion(str(name_or_folder), choices)} "
        f"Give one of {', '.join(choices)}, or a folder from 'satvis generate'."
    )


def built_in_folder(name: str) -> str:
    """Where a built-in model lies within the package of kernels."""
    return f"models/{name.replace('-', '_')}"


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest of a folder that satvis wrote, or None for any other folder."""
    try:
        manifest = json.loads((folder / MANIFEST_FILE).read_bytes())
    except (FileNotFoundError, IsADirectoryError, ValueError):
        return None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        return None
    version = manifest.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise SatvisError(
            f"{folder}: a newer satvis wrote this folder, in format version {version}, and this "
            f"one reads up to version {FORMAT_VERSION}. Upgrade satvis, or generate "
            f"{folder / MODEL_FILE} into a new folder."
        )
    return manifest


@cache
def _built_in(name: str) -> Model:
    import satvis_kernels  # not at the top: `satvis generate` needs this module without them

    return _from_folder(Path(satvis_kernels.__path__[0], built_in_folder(name)))


def _from_folder(folder: Path) -> Model:
    manifest = read_manifest(folder)
    if manifest is None:
        raise SatvisError(
            f"{folder} is not a generated model: it has no valid {MANIFEST_FILE}. "
            "Make one with 'satvis generate MODEL.toml --out FOLDER'."
        )
    if manifest.get("format_version") == 1:
        manifest = _from_version_1(manifest)
    for key, is_valid in _MANIFEST_KEYS.items():
        if key not in manifest or not is_valid(manifest[key]):
            raise _damaged(folder, MANIFEST_FILE, f"{key} is missing or wrong")
    if manifest["method"] not in METHODS:
        raise SatvisError(
            f"{folder}: this satvis has no method {manifest['method']!r}. Upgrade satvis, or "
            f"generate {folder / MODEL_FILE} into a new folder."
        )
    kernels = _kernels(folder, [*ModelKernels._fields, *manifest["kernels"]])
    values = {key: manifest[key] for key in _MANIFEST_KEYS if key != "format_version"}
    values["rotation"] = values["rotation"] and Rotation(**values["rotation"])
    values["kernels"] = ModelKernels._make(kernels[name] for name in ModelKernels._fields)
    return Model(**values, folder=folder, named_kernels=kernels)


def _from_version_1(manifest: dict[str, Any]) -> dict[str, Any]:
    return manifest | {
        "format_version": FORMAT_VERSION,
        "flattening": WGS84_FLATTENING if manifest.get("is_earth") else 0.0,
        "rotation": None,
        "method": ANALYTIC,
        "settings": {},
        "kernels": [],
    }


def _is(kind: type) -> Callable[[Any], bool]:
    return lambda value: type(value) is kind


def _is_size(value: Any) -> bool:
    return type(value) is float and 0 < value < 1e300


def _is_rotation(value: Any) -> bool:
    kinds = Rotation.__annotations__
    return value is None or (
        type(value) is dict
        and {key: type(number) for key, number in value.items()} == kinds
        and all(-math.inf < number < math.inf for number in value.values())
    )


_MANIFEST_KEYS: dict[str, Callable[[Any], bool]] = {
    "format_version": lambda value: value == FORMAT_VERSION,
    "name": _is(str),
    "body_name": _is(str),
    "is_earth": _is(bool),
    "mu_km3_s2": _is_size,
    "radius_km": _is_size,
    "flattening": lambda value: type(value) is float and 0 <= value < 1,
    "rotation": _is_rotation,
    "is_perturbed": _is(bool),
    "has_short_period": _is(bool),
    "method": _is(str),
    "settings": _is(dict),
    "kernels": lambda value: type(value) is list and all(map(_is(str), value)),
}


def _kernels(folder: Path, names: list[str]) -> dict[str, Callable[..., Any]]:
    # Not `import`: its caches would keep old code after a regeneration within the same second.
    path = folder / _KERNEL_FILE
    namespace: dict[str, Any] = {"__name__": "satvis_model"}
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), namespace)
    except Exception as error:
        raise _damaged(folder, _KERNEL_FILE, str(error)) from None
    for name in names:
        if not callable(namespace.get(name)):
            raise _damaged(folder, _KERNEL_FILE, f"the kernel {name} is missing")
    return {name: namespace[name] for name in names}


def _damaged(folder: Path, file: str, problem: str) -> SatvisError:
    return SatvisError(
        f"{folder / file}: {problem}. "
        f"Write it again with 'satvis generate {folder / MODEL_FILE} --out {folder}'."
    )
