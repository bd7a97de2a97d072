"""`satvis links`"""

from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.reading_options import add_reading_options, read_satellites
from satvis_runtime.jobs.links import LinkJob
from satvis_runtime.jobs.options import SeriesOptions
from satvis_runtime.output import formats
from satvis_runtime.results.links import Links


def main(arguments: list[str]) -> int:
    parser = Parser(
        "links",
        "List the pairs in view at an instant or at each step, with range and light time.",
        [
            "satvis links iridium.tle --at 2026-07-24T12:00 --max-range-km 4000",
            "satvis links --walker 53:1584/72/39@550 --at 2026-07-24 -o links.parquet",
            "satvis links iss.tle --site 'Munich=48.1,11.6' --step 10s --frequency-mhz 437.8",
        ],
    )
    add_reading_options(parser)
    parser.add_argument_group("instant").add_argument(
        "--at",
        metavar="TIME",
        help="ISO 8601, in UTC unless it has an offset (default: the input's median epoch)",
    )
    series = shared.add_span_options(parser, "series, in place of --at")
    series.add_argument("--step", metavar="D", help="default: 60s")
    shared.add_link_options(parser)
    shared.add_output_options(parser, formats.TABLE_FORMATS).add_argument(
        "--frequency-mhz", type=float, metavar="F", help="add the Doppler shift of this carrier"
    )
    options = parser.parse(arguments)
    format = formats.choose(options.output, options.format, formats.TABLE_FORMATS)
    shared.protect_files(options)

    job = LinkJob(read_satellites(options), options.at, shared.picked(options, SeriesOptions))
    formats.write_tables(job.tables(), options.output, format, Links._kind, job.survey.settings)
    return 0
