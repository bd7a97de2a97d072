"""`satvis generate`: writes kernels, or checks that they are fresh."""

from pathlib import Path

import satvis_derive
from satvis_derive.codegen import folders
from satvis_derive.codegen.layout import package_files
from satvis_runtime.cli.parser import Parser


def main(arguments: list[str]) -> int:
    parser = Parser("generate", "Write kernels.", ["satvis generate --check"])
    parser.add_argument("--check", action="store_true")
    options = parser.parse(arguments)
    folder = Path(satvis_derive.__file__).parents[2] / "generated" / "satvis_kernels"
    files = package_files()
    orphans = [name for name in folders.files_in(folder) if name not in files]
    if options.check:
        reports = folders.differences(folder, files, orphans)
        print(*reports, sep="\n")
        return 1 if reports else 0
    folders.replace_files(folder, files, orphans)
    return 0
