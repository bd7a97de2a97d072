"""Which files make up a model's folder, built-in or a user's."""

import json

from satvis_derive.codegen.rendering import render_module
from satvis_derive.kernels.model import kernel_module
from satvis_derive.models.model_file import ModelSpec, read_model
from satvis_runtime.motion.models import FORMAT, FORMAT_VERSION, MANIFEST_FILE, MODEL_FILE

_SAME_BODY = 1e-3  # published values of the Earth's μ differ by far less, other bodies' by far more


def model_files(spec: ModelSpec) -> dict[str, str]:
    """The text of every file of the folder. A user's words go into its data files only."""
    is_earth = bool(abs(spec.mu_km3_s2 / read_model("two-body").mu_km3_s2 - 1) < _SAME_BODY)
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": spec.name,
        "body_name": "Earth" if is_earth else spec.body_name or spec.name,
        "is_earth": is_earth,
        "mu_km3_s2": float(spec.mu_km3_s2),
        "radius_km": float(spec.radius_km),
        "is_perturbed": bool(spec.terms),
        "has_short_period": spec.short_period and spec.has_j2,
    }
    kernels = render_module(kernel_module(spec))
    return {
        MANIFEST_FILE: json.dumps(manifest, indent=2) + "\n",
        MODEL_FILE: spec.text,
        **{f"{back_end}_kernels.py": text for back_end, text in kernels.items()},
    }
