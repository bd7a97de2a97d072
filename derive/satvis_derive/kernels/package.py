"""Which files make up the package of built-in kernels.

A module X of this package exports kernels by defining `kernel_module()`, without parameters, and
any other files by defining `X_files()`.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from satvis_derive import kernels
from satvis_derive.codegen.kernel import KernelModule
from satvis_derive.codegen.rendering import BACK_ENDS, render, render_module
from satvis_derive.kernels.glossary import glossary
from satvis_derive.kernels.model_folder import model_files
from satvis_derive.models.model_file import read_model
from satvis_runtime.motion.models import BUILT_IN_MODELS, built_in_folder


def package_files() -> dict[str, str]:
    """The text of every file of `satvis_kernels`, by relative path."""
    files = {
        "__init__.py": _package("Kernels derived with SymPy, for NumPy and for Numba."),
        "py.typed": "",
    }
    for back_end in BACK_ENDS:
        files[f"{back_end}_kernels/__init__.py"] = _package(f"The kernels for {back_end}.")
    for declare in _exports("kernel_module"):
        module = _with_glossary(declare())
        for back_end, text in render_module(module).items():
            files[f"{back_end}_kernels/{module.name}.py"] = text
    for model in BUILT_IN_MODELS:
        for name, text in model_files(read_model(model)).items():
            files[f"{built_in_folder(model)}/{name}"] = text
    for other_files in _exports("{}_files"):
        files |= other_files()
    return files


def _exports(pattern: str) -> Iterator[Callable[..., Any]]:
    for found in pkgutil.iter_modules(kernels.__path__):
        module = importlib.import_module(f"{kernels.__name__}.{found.name}")
        function = getattr(module, pattern.format(found.name), None)
        is_own = function and function.__module__ == module.__name__ != __name__
        if function and is_own and _needs_no_arguments(function):
            yield function


def _needs_no_arguments(function: Callable[..., Any]) -> bool:
    parameters = inspect.signature(function).parameters.values()
    return all(parameter.default is not parameter.empty for parameter in parameters)


def _with_glossary(module: KernelModule) -> KernelModule:
    return replace(module, glossary={**glossary(), **module.glossary})


def _package(doc: str) -> str:
    return render("package.py.jinja", source=__name__, doc=doc)
