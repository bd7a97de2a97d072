"""`satvis derive`: prints a model's derivation, step by step."""

from satvis_derive.documents.document import FORMATS
from satvis_derive.documents.reports import format_for
from satvis_derive.generation import derive
from satvis_runtime.cli.parser import Parser, add_where_option
from satvis_runtime.motion.models import BUILT_IN_MODELS
from satvis_runtime.output.destination import protect_inputs, write_text


def main(arguments: list[str]) -> int:
    parser = Parser(
        "derive",
        "Print the derivation of a model's formulas, step by step.",
        [
            "satvis derive",
            "satvis derive -o j2.html",
            "satvis derive moon.toml --format latex -o moon.tex",
        ],
    )
    parser.add_argument(
        "model",
        nargs="?",
        default="j2",
        metavar="MODEL",
        help=f"{', '.join(BUILT_IN_MODELS)}, a model file or a generated folder (default: j2)",
    )
    parser.add_argument("--format", choices=FORMATS, help="default: by FILE's extension, or text")
    add_where_option(parser, "print the margins of a condition")
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    options = parser.parse(arguments)

    protect_inputs([options.model], options.output)
    options.format = options.format or format_for(options.output, FORMATS)
    write_text(options.output, derive(options.model, format=options.format, where=options.where))
    return 0
