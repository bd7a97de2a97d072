"""Which files make up the package of built-in kernels."""

from satvis_derive.codegen.rendering import BACK_ENDS, render, render_module
from satvis_derive.kernels import kepler, margins, orbits, screens, visibility
from satvis_derive.kernels.dispatch import dispatch_files
from satvis_derive.kernels.model_folder import model_files
from satvis_derive.models.model_file import read_model
from satvis_runtime.motion.models import BUILT_IN_MODELS, built_in_folder

# The one list of exported modules. Each entry returns a `KernelModule`.
EXPORTED = [
    kepler.kernel_module,
    orbits.kernel_module,
    visibility.kernel_module,
    margins.kernel_module,
    screens.kernel_module,
]


def package_files() -> dict[str, str]:
    """The text of every file of `satvis_kernels`, by relative path."""
    files = {
        "__init__.py": _package("Kernels derived with SymPy, for NumPy and for Numba."),
        "py.typed": "",
    }
    for back_end in BACK_ENDS:
        files[f"{back_end}_kernels/__init__.py"] = _package(f"The kernels for {back_end}.")
    for declare in EXPORTED:
        module = declare()
        for back_end, text in render_module(module).items():
            files[f"{back_end}_kernels/{module.name}.py"] = text
    for model in BUILT_IN_MODELS:
        for name, text in model_files(read_model(model)).items():
            files[f"{built_in_folder(model)}/{name}"] = text
    return files | dispatch_files()


def _package(doc: str) -> str:
    return render("package.py.jinja", source=__name__, doc=doc)
