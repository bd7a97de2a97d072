"""`satvis links`"""

from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.reading_options import add_reading_options, read_satellites
from satvis_runtime.jobs.links import LinkJob
from satvis_runtime.jobs.options import LinkOptions
from satvis_runtime.output import formats
from satvis_runtime.results.links import Links


def main(arguments: list[str]) -> int:
    parser = Parser(
        "links",
        "List the pairs in view at one instant, with range, range rate and light time.",
        [
            "satvis links iridium.tle --at 2026-07-24T12:00 --max-range-km 4000",
            "satvis links --walker 53:1584/72/39@550 --at 2026-07-24 -o links.parquet",
        ],
    )
    add_reading_options(parser)
    parser.add_argument_group("instant").add_argument(
        "--at",
        metavar="TIME",
        help="ISO 8601, in UTC unless it has an offset (default: the input's median epoch)",
    )
    shared.add_link_options(parser)
    shared.add_output_options(parser, formats.TABLE_FORMATS)
    options = parser.parse(arguments)
    format = formats.choose(options.output, options.format, formats.TABLE_FORMATS)
    shared.protect_files(options)

    job = LinkJob(read_satellites(options), options.at, shared.picked(options, LinkOptions))
    formats.write_tables(job.tables(), options.output, format, Links._kind, job.survey.settings)
    return 0
