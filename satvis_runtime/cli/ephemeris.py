"""`satvis ephemeris`"""

from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.reading_options import add_reading_options, read_satellites
from satvis_runtime.jobs.ephemeris import EphemerisJob
from satvis_runtime.output import formats
from satvis_runtime.results.states import States

_FORMATS = ("csv", "json", "parquet", "table")


def main(arguments: list[str]) -> int:
    parser = Parser(
        "ephemeris",
        "Tabulate positions and velocities in TEME, both ends of the span included.",
        [
            "satvis ephemeris iss.tle --start 2026-07-24 --duration 90m --step 10s",
            "satvis ephemeris orbits.csv --model j2-periodic -o states.csv",
        ],
    )
    add_reading_options(parser)
    shared.add_span_options(parser).add_argument("--step", metavar="D", help="default: 60s")
    shared.add_model_option(parser)
    shared.add_output_options(parser, _FORMATS)
    options = parser.parse(arguments)
    format = formats.choose(options.output, options.format, _FORMATS)
    shared.protect_files(options)

    job = EphemerisJob(read_satellites(options), vars(options))
    formats.write_tables(job.tables(), options.output, format, States._kind, job.survey.settings)
    return 0
