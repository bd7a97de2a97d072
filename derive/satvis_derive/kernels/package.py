"""Which files make up the package of built-in kernels.

A module X of this package exports kernels by defining `kernel_module()`, without parameters.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterator
from typing import Any

from satvis_derive import kernels
from satvis_derive.codegen.rendering import BACK_ENDS, c_files, render
from satvis_derive.kernels.targets import Targets
from satvis_derive.models.model_file import read_model
from satvis_runtime.motion.models import BUILT_IN_MODELS, built_in_folder


def package_files(targets: Targets) -> dict[str, str]:
    """The text of every file of `satvis_kernels`, by relative path."""
    files = {
        "__init__.py": _package("Kernels derived with SymPy, for NumPy and for Numba."),
        "py.typed": "",
    }
    for back_end in BACK_ENDS:
        files[f"{back_end}_kernels/__init__.py"] = _package(f"The kernels for {back_end}.")
    modules = [targets.optimised(declare()) for declare in _exports()]
    named = [(one.module.name, one) for one in modules]
    for name, module in named:
        files |= {f"{one}_kernels/{name}.py": module.python(one) for one in BACK_ENDS}
    if targets.c:
        files |= c_files("kernels", named, guard="SATVIS_KERNELS_H")
    for model in BUILT_IN_MODELS:
        for name, text in targets.model_files(read_model(model)).items():
            files[f"{built_in_folder(model)}/{name}"] = text
    return files


def _exports() -> Iterator[Callable[..., Any]]:
    for found in pkgutil.iter_modules(kernels.__path__):
        module = importlib.import_module(f"{kernels.__name__}.{found.name}")
        function = getattr(module, "kernel_module", None)
        is_own = function and function.__module__ == module.__name__ != __name__
        if function and is_own and _needs_no_arguments(function):
            yield function


def _needs_no_arguments(function: Callable[..., Any]) -> bool:
    parameters = inspect.signature(function).parameters.values()
    return all(parameter.default is not parameter.empty for parameter in parameters)


def _package(doc: str) -> str:
    return render("package.py.jinja", source=__name__, doc=doc)
