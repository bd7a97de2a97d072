"""`satvis reproduce`: replays the paper's seven tables."""

from satvis_derive.documents import reports
from satvis_derive.verification import reproduce
from satvis_runtime.cli.parser import Parser
from satvis_runtime.output.destination import write_text

_FORMATS = ("text", "json")


def main(arguments: list[str]) -> int:
    parser = Parser(
        "reproduce",
        "Replay the paper's Tables 1 to 7, beside what the correct calculation gives.\n"
        "The exit status is 1 if a table does not come back.",
        ["satvis reproduce", "satvis reproduce -o tables.json"],
    )
    parser.add_argument("--format", choices=_FORMATS, help="default: by FILE's extension, or text")
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    options = parser.parse(arguments)

    tables = reproduce()
    if (options.format or reports.format_for(options.output, _FORMATS)) == "json":
        write_text(options.output, reports.as_json(tables))
    else:
        write_text(options.output, reports.render("tables.text", tables=tables))
    return 0 if all(table.reproduced for table in tables) else 1
