"""`satvis generate`: writes kernels, or checks that they are fresh."""

from satvis_derive.codegen.rendering import TARGETS
from satvis_derive.generation import CONDITION_FILES, condition_files, generate
from satvis_derive.kernels.targets import Targets
from satvis_runtime.cli.parser import Parser, add_where_option


def main(arguments: list[str]) -> int:
    parser = Parser(
        "generate",
        "Derive kernels and write them: the built-in ones, or those of your own model.",
        [
            "satvis generate moon.toml --out moon",
            "satvis generate j2 --target c --jacobians --out j2-in-c",
            "satvis generate --check",
        ],
    )
    parser.add_argument(
        "model",
        nargs="?",
        metavar="MODEL.toml",
        help="a model file or a built-in model (default: all that is built in)",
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
    parser.add_argument(
        "--target",
        choices=TARGETS,
        default="numpy",
        help="c also writes kernels.h and kernels.c; numpy and numba are always written",
    )
    parser.add_argument(
        "--jacobians", action="store_true", help="add KERNEL_jacobian for every kernel"
    )
    parser.add_argument(
        "--templates",
        metavar="DIR",
        help="a folder whose files replace the built-in templates of the same names",
    )
    add_where_option(parser, "print, or write into --out, the kernels of a condition")
    options = parser.parse(arguments)
    if options.where and not (options.out or options.check):
        targets = Targets(c=options.target == "c", jacobians=options.jacobians)
        texts = condition_files(options.where, options.model, targets, options.templates)
        print(texts[CONDITION_FILES[options.target]], end="")
        return 0

    folder, files, differences = generate(**vars(options))
    outcome = "files, all fresh" if options.check else "files generated"
    print(*differences or [f"{folder}: {len(files)} {outcome}"], sep="\n")
    return 1 if differences else 0
