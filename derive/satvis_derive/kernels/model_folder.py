"""Which files make up a model's folder, built-in or a user's."""

import json
from collections.abc import Callable

from satvis_derive.codegen.kernel import KernelModule
from satvis_derive.codegen.rendering import folder_files
from satvis_derive.kernels import forces
from satvis_derive.kernels.model import kernel_module
from satvis_derive.models.model_file import ModelSpec
from satvis_runtime.motion.models import (
    ANALYTIC,
    AVERAGED,
    FORMAT,
    FORMAT_VERSION,
    MANIFEST_FILE,
    MODEL_FILE,
    NUMERICAL,
)


def model_files(
    spec: ModelSpec, render: Callable[[KernelModule], dict[str, str]] = folder_files
) -> dict[str, str]:
    """The text of every file of the folder. A user's words go into its data files only."""
    module = kernel_module(spec)
    if spec.is_numerical:
        module = forces.with_forces(module, spec)
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": spec.name,
        "body_name": "Earth" if spec.is_earth else spec.body_name or spec.name,
        "is_earth": spec.is_earth,
        "mu_km3_s2": float(spec.mu_km3_s2),
        "radius_km": float(spec.radius_km),
        "flattening": spec.flattening,
        "rotation": spec.rotation and spec.rotation._asdict(),
        "is_perturbed": bool(spec.terms),
        "has_short_period": spec.all_short_periods or (spec.short_period and spec.has_j2),
        **_method(spec),
        "kernels": [one.name for one in module.kernels] + [one.name for one in module.recurrences],
    }
    return {
        MANIFEST_FILE: json.dumps(manifest, indent=2) + "\n",
        MODEL_FILE: spec.text,
        **forces.data_files(spec),
        **render(module),
    }


def _method(spec: ModelSpec) -> dict[str, object]:
    if spec.is_numerical:
        return {"method": NUMERICAL, "settings": forces.settings(spec)}
    if spec.is_averaged:
        return {"method": AVERAGED, "settings": {"long_period": spec.long_period}}
    return {"method": ANALYTIC, "settings": {}}
