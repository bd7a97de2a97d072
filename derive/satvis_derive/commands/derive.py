"""`satvis derive`: prints a model's derivation, step by step."""

from satvis_derive.derivation import two_body
from satvis_derive.derivation.document import FORMATS, laid_out
from satvis_derive.derivation.perturbations import model_sections
from satvis_derive.model_file import read_model
from satvis_derive.model_notices import report_omissions
from satvis_runtime.cli.parser import Parser
from satvis_runtime.motion.models import BUILT_IN_MODELS
from satvis_runtime.output.destination import write_text


def main(arguments: list[str]) -> int:
    parser = Parser(
        "derive",
        "Print the derivation of a model's formulas, step by step.",
        ["satvis derive", "satvis derive moon.toml --format latex -o moon.tex"],
    )
    parser.add_argument(
        "model",
        nargs="?",
        default="j2",
        metavar="MODEL",
        help=f"{', '.join(BUILT_IN_MODELS)}, a model file or a generated folder (default: j2)",
    )
    parser.add_argument("--format", choices=FORMATS, help="default: text, or latex for a .tex file")
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    options = parser.parse(arguments)

    spec = read_model(options.model)
    report_omissions(spec)
    sections = [
        two_body.orbit_section(),
        two_body.kepler_section(),
        two_body.visibility_section(),
        *model_sections(spec),
    ]
    by_extension = "latex" if (options.output or "").endswith(".tex") else "text"
    text = laid_out(spec.name, sections, options.format or by_extension)
    write_text(options.output, text)
    return 0
