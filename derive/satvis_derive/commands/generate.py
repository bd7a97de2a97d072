"""`satvis generate`: writes kernels, or checks that they are fresh."""

from collections.abc import Mapping
from pathlib import Path

import satvis_derive
from satvis_derive.codegen import folders
from satvis_derive.codegen.layout import package_files
from satvis_derive.codegen.model_folder import model_files
from satvis_derive.model_file import read_model
from satvis_derive.model_notices import report_omissions
from satvis_runtime.cli.parser import Parser
from satvis_runtime.errors import SatvisError, notify
from satvis_runtime.motion.models import MODEL_FILE, read_manifest

_PACKAGE = "satvis_kernels"


def main(arguments: list[str]) -> int:
    parser = Parser(
        "generate",
        "Derive kernels and write them: the built-in ones, or those of your own model.",
        ["satvis generate moon.toml --out moon", "satvis generate --check"],
    )
    parser.add_argument(
        "model",
        nargs="?",
        metavar="MODEL.toml",
        help="a model file (default: all that is built in)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help=f"the model's folder; without a model, the folder that is to hold {_PACKAGE}",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="write nothing; exit 1, with a diff, if files are stale",
    )
    options = parser.parse(arguments)

    if options.model is None:
        folder = _package_folder(options.out)
        if not options.check:
            _require_ours(folder, is_ours=options.out is None or _holds_package(folder))
        files = package_files()
    else:
        spec = read_model(options.model)
        folder = options.out
        if folder is None:
            parser.error(f"a model needs a folder: add --out {Path(options.model).stem}")
        if not options.check:
            _require_ours(folder, is_ours=folder.is_dir() and _holds_model(folder))
        report_omissions(spec)
        files = model_files(spec)

    orphans = [name for name in folders.files_in(folder) if name not in files]
    if options.check:
        return _check(folder, files, orphans)
    # The installed package is ours alone. Anywhere else, a file without the banner is the user's.
    kept = [name for name in orphans if options.out and not folders.has_banner(folder / name)]
    _write(folder, files, [name for name in orphans if name not in kept])
    if kept:
        notify(f"{folder}: left in place, though not generated: {', '.join(kept)}.")
    return 0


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


def _check(folder: Path, files: Mapping[str, str], orphans: list[str]) -> int:
    reports = folders.differences(folder, files, orphans)
    print(*reports or [f"{folder}: {len(files)} files, all fresh"], sep="\n")
    return 1 if reports else 0


def _write(folder: Path, files: Mapping[str, str], orphans: list[str]) -> None:
    try:
        folders.replace_files(folder, files, orphans)
    except OSError as error:
        raise SatvisError(
            f"{folder}: cannot write there: {error.strerror or error}. Nothing was changed. "
            "Give --out another folder."
        ) from None
    print(f"{folder}: {len(files)} files generated")
