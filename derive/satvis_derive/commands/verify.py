"""`satvis verify`: checks the paper's formulas, or those of a claims file."""

from pathlib import Path

from satvis_derive.claims.judging import judge_claims
from satvis_derive.claims.quantities import QUANTITIES
from satvis_derive.documents import reports
from satvis_derive.documents.findings_pages import claims_page, paper_page
from satvis_derive.verification import reproduce, verify
from satvis_runtime.cli.parser import Parser
from satvis_runtime.output.destination import protect_inputs, write_text

_FORMATS = ("text", "markdown", "json", "html")


def main(arguments: list[str]) -> int:
    parser = Parser(
        "verify",
        "Check the paper's formulas against the derivation, or your own from a claims file.\n"
        "The exit status is 1 if one of your claims fails.",
        [
            "satvis verify",
            "satvis verify --format markdown -o report.md",
            "satvis verify claims.toml",
            "satvis verify claims.toml -o report.html",
            "satvis verify --list",
        ],
    )
    parser.add_argument("claims", nargs="?", metavar="CLAIMS.toml", help="default: the paper")
    parser.add_argument("--list", action="store_true", help="name the quantities for claims")
    parser.add_argument("--format", choices=_FORMATS, help="default: by FILE's extension, or text")
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    options = parser.parse(arguments)

    if options.list:
        if options.claims is not None or options.format not in (None, "text"):
            parser.error("--list prints plain text, and takes no claims file")
        write_text(options.output, reports.render("quantities.text", quantities=QUANTITIES))
        return 0
    protect_inputs([options.claims], options.output)
    chosen = options.format or reports.format_for(options.output, _FORMATS)
    of_paper = options.claims is None
    judgements = [] if of_paper else judge_claims(Path(options.claims))
    findings = verify() if of_paper else [one.finding for one in judgements]
    if chosen == "json":
        text = reports.as_json(findings)
    elif chosen == "html" and of_paper:
        text = paper_page(findings, reproduce())
    elif chosen == "html":
        text = claims_page(Path(options.claims).name, judgements)
    elif of_paper:
        text = reports.render(f"paper.{chosen}", findings=findings, tables=reproduce())
    else:
        text = reports.render(f"claims.{chosen}", findings=findings)
    write_text(options.output, text)
    return 0 if of_paper or all(finding.verdict == "holds" for finding in findings) else 1
