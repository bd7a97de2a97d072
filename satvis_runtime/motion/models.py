"""Loads a motion model from a folder that `satvis generate` wrote.

Users keep such folders, so what this module asks of one is fixed for each format version: the
keys of its manifest, and the functions of `ModelKernels`, called by position.
"""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisError, suggestion

BUILT_IN_MODELS = ("two-body", "j2", "j2-j4", "j2-periodic")

FORMAT = "satvis model"
FORMAT_VERSION = 1
MANIFEST_FILE = "model.json"
MODEL_FILE = "model.toml"
_KERNEL_FILE = "numpy_kernels.py"
_MANIFEST_KEYS: dict[str, type] = {
    "name": str,
    "body_name": str,
    "is_earth": bool,
    "mu_km3_s2": float,
    "radius_km": float,
    "is_perturbed": bool,
    "has_short_period": bool,
}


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
    is_perturbed: bool
    has_short_period: bool  # whether positions include those terms; conversion always uses them
    kernels: ModelKernels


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
    if manifest.get("format_version") != FORMAT_VERSION:
        raise _damaged(folder, MANIFEST_FILE, "format_version is missing or wrong")
    for key, kind in _MANIFEST_KEYS.items():
        value = manifest.get(key)
        if type(value) is not kind or (isinstance(value, float) and not 0 < value < 1e300):
            raise _damaged(folder, MANIFEST_FILE, f"{key} is missing or wrong")
    return Model(**{key: manifest[key] for key in _MANIFEST_KEYS}, kernels=_kernels(folder))


def _kernels(folder: Path) -> ModelKernels:
    # Not `import`: its caches would keep old code after a regeneration within the same second.
    path = folder / _KERNEL_FILE
    namespace: dict[str, Any] = {"__name__": "satvis_model"}
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), namespace)
    except Exception as error:
        raise _damaged(folder, _KERNEL_FILE, str(error)) from None
    for name in ModelKernels._fields:
        if not callable(namespace.get(name)):
            raise _damaged(folder, _KERNEL_FILE, f"the kernel {name} is missing")
    return ModelKernels._make(namespace[name] for name in ModelKernels._fields)


def _damaged(folder: Path, file: str, problem: str) -> SatvisError:
    return SatvisError(
        f"{folder / file}: {problem}. "
        f"Write it again with 'satvis generate {folder / MODEL_FILE} --out {folder}'."
    )
