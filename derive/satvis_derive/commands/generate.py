"""`satvis generate`: writes kernels, or checks that they are fresh."""

from satvis_derive.generation import generate
from satvis_runtime.cli.parser import Parser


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
        metavar="DIR",
        help="the model's folder; without a model, the folder that is to hold satvis_kernels",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="write nothing; exit 1, with a diff, if files are stale",
    )
    options = parser.parse(arguments)

    folder, files, differences = generate(options.model, out=options.out, check=options.check)
    outcome = "files, all fresh" if options.check else "files generated"
    print(*differences or [f"{folder}: {len(files)} {outcome}"], sep="\n")
    return 1 if differences else 0
