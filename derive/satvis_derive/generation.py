"""What `satvis derive` and `satvis generate` do, as functions."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import satvis_derive
from satvis_derive.codegen import folders
from satvis_derive.codegen.library import GeneratedKernel, Target, generate_kernel, require_target
from satvis_derive.codegen.rendering import BACK_ENDS, c_files
from satvis_derive.codegen.templating import templates_from
from satvis_derive.documents import two_body
from satvis_derive.documents.document import FORMATS, laid_out
from satvis_derive.documents.perturbations import model_sections
from satvis_derive.kernels.package import package_files
from satvis_derive.kernels.targets import Targets
from satvis_derive.models.model_file import read_model
from satvis_derive.models.notices import report_omissions
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.motion.models import MODEL_FILE, read_manifest

if TYPE_CHECKING:  # conditions need the built-in kernels, which must be writable without any
    from satvis_derive.conditions.compiling import Clause

__all__ = ["Generated", "GeneratedKernel", "derive", "generate", "generate_kernel"]

_PACKAGE = "satvis_kernels"
CONDITION_FILES = {
    "numpy": "numpy_conditions.py",
    "numba": "numba_conditions.py",
    "c": "conditions.c",
}


class Generated(NamedTuple):
    folder: Path
    files: list[str]
    differences: list[str]  # with `check`, a report on each stale, missing or orphaned file


def derive(
    model: str | os.PathLike[str] = "j2",
    *,
    format: Literal["text", "latex", "html"] = "text",
    where: str | Sequence[str] | None = None,
) -> str:
    """The derivation of a built-in model, a model file or a generated folder, step by step.

    With `where`, the margins by which those conditions are searched.
    """
    if format not in FORMATS:
        raise SatvisError(f"the format {format!r} is not one of {', '.join(FORMATS)}.")
    spec = read_model(os.fspath(model))
    if where:
        from satvis_derive.documents.conditions import condition_sections

        return laid_out("the conditions", condition_sections(_clauses(where, model)), format)
    report_omissions(spec)
    sections = [
        two_body.orbit_section(),
        two_body.kepler_section(),
        two_body.visibility_section(),
        *model_sections(spec),
    ]
    return laid_out(
        f"the model {spec.name}", sections, format, [one.name for one in spec.constants]
    )


def generate(
    model: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    check: bool = False,
    target: Target = "numpy",
    jacobians: bool = False,
    templates: str | os.PathLike[str] | None = None,
    where: str | Sequence[str] | None = None,
) -> Generated:
    """Write a model file's kernels into `out` or, without one, the built-in kernels.

    NumPy and Numba kernels are always written, and the target "c" adds C. `templates` is a folder
    whose files replace the built-in templates of the same names. With `check`, nothing is written.
    With `where`, the kernels are those of the margins of these conditions.
    """
    require_target(target)
    targets = Targets(c=target == "c", jacobians=jacobians)
    own_templates = templates_from(None if templates is None else Path(templates))
    if where:
        if out is None:
            raise SatvisError("the kernels of a condition need a folder: add --out DIR.")
        folder = Path(out)
        if not check:
            _require_ours(folder, is_ours=folders.has_banner(folder / CONDITION_FILES["numpy"]))
        files = condition_files(where, model, targets, templates)
    elif model is None:
        folder = _package_folder(None if out is None else Path(out))
        if not check:
            _require_ours(folder, is_ours=out is None or _holds_package(folder))
        with own_templates:
            files = package_files(targets)
    else:
        spec = read_model(os.fspath(model))
        if out is None:
            raise SatvisError(f"a model needs a folder: add --out {Path(model).stem}.")
        folder = Path(out)
        if not check:
            _require_ours(folder, is_ours=folder.is_dir() and _holds_model(folder))
        report_omissions(spec)
        with own_templates:
            files = targets.model_files(spec)

    orphans = [name for name in folders.files_in(folder) if name not in files]
    if check:
        return Generated(folder, list(files), folders.differences(folder, files, orphans))
    # The installed package is ours alone. Anywhere else, a file without the banner is the user's.
    kept = [name for name in orphans if out and not folders.has_banner(folder / name)]
    folders.write_files(folder, files, [name for name in orphans if name not in kept])
    if kept:
        notify(f"{folder}: left in place, though not generated: {', '.join(kept)}.")
    return Generated(folder, list(files), [])


def condition_files(
    where: str | Sequence[str],
    model: str | os.PathLike[str] | None,
    targets: Targets,
    templates: str | os.PathLike[str] | None,
) -> dict[str, str]:
    from satvis_derive.conditions.compiling import kernel_module_of, margins_of

    clauses = _clauses(where, model or "j2")
    if not margins_of(clauses):
        raise SatvisError("--where is true or false whatever the orbits do, so it has no kernel.")
    with templates_from(None if templates is None else Path(templates)):
        own = targets.optimised(kernel_module_of(clauses))
        files = {CONDITION_FILES[back_end]: own.python(back_end) for back_end in BACK_ENDS}
        if targets.c:
            files |= c_files("conditions", [("condition", own)], guard="SATVIS_CONDITIONS_H")
    return files


def _clauses(where: str | Sequence[str], model: str | os.PathLike[str]) -> list["Clause"]:
    from satvis_derive.conditions.compiling import clauses_in

    return clauses_in(where, float(read_model(os.fspath(model)).radius_km))


def _package_folder(out: Path | None) -> Path:
    if out is not None:
        return out if out.resolve().name == _PACKAGE else out / _PACKAGE
    home = Path(satvis_derive.__file__).parents[1]
    in_checkout = home.name == "derive" and (home.parent / "pyproject.toml").is_file()
    return (home.parent / "generated" if in_checkout else home) / _PACKAGE


def _holds_package(folder: Path) -> bool:
    return any(folders.has_banner(path) for path in folder.glob("**/__init__.py"))


def _holds_model(folder: Path) -> bool:
    """Either mark is enough, so that a damaged folder can be written again."""
    return read_manifest(folder) is not None or (
        folders.has_banner(folder / "numpy_kernels.py") and (folder / MODEL_FILE).is_file()
    )


def _require_ours(folder: Path, is_ours: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise SatvisError(f"{folder} is a file. Give --out a new or empty folder.")
    if not is_ours and folder.exists() and any(folder.iterdir()):
        raise SatvisError(
            f"{folder} holds files, and satvis did not write it as this kind of folder. "
            "Nothing was changed. Give --out a new or empty folder."
        )
