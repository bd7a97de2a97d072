"""`satvis coverage`"""

import argparse
from contextlib import ExitStack

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.reading_options import add_reading_options, read_satellites
from satvis_runtime.cli.window_output import summary_format, write_summary
from satvis_runtime.jobs.coverage import CoverageJob, CoverageOptions
from satvis_runtime.output import formats
from satvis_runtime.output.answers import VIEWED_FORMATS
from satvis_runtime.results.coverage import Coverage, CoveredIntervals, interval_table, intervals_of


def main(arguments: list[str]) -> int:
    options = _parser().parse(arguments)
    format = _format(options)
    shared.protect_files(options)
    is_shown = options.plot is not None or format == "html"
    given = {"intervals": options.intervals or (is_shown and options.grid_deg is None)}
    with ExitStack() as stack:
        save = shared.picture_saver(options, stack)
        satellites = read_satellites(options)
        shared.start_computing(options, stack)
        job = CoverageJob(satellites, shared.picked(options, CoverageOptions) | given)
        if options.intervals and not is_shown:
            found = (intervals_of(*one) for one in job.censuses())
            tables = (interval_table(job.survey, one) for one in found)
            kind = CoveredIntervals._kind
            formats.write_tables(tables, options.output, format, kind, job.survey.settings)
            return 0
        if format == "html":
            from satvis_runtime.output.viewer.page import check_size

            check_size(job.survey)
        coverage = Coverage.of(job.survey, job.censuses(), job.keeps_intervals)
        if options.summary:
            write_summary(options.output, coverage.summary())
        else:
            (coverage.intervals if options.intervals else coverage).write(options.output, format)
        if save:
            from satvis_runtime.results.plots import plot_coverage

            save(plot_coverage(coverage))
    return 0


def _format(options: argparse.Namespace) -> str:
    if options.summary and options.intervals:
        raise SatvisError("--summary and --intervals exclude each other. Keep one.")
    if options.summary:
        return summary_format(options)
    choices = formats.TABLE_FORMATS if options.intervals else VIEWED_FORMATS
    return formats.choose(options.output, options.format, choices)


def _parser() -> Parser:
    parser = Parser(
        "coverage",
        "Find for how long each site, satellite or cell of a grid sees enough partners.",
        [
            "satvis coverage iridium.tle cities.csv --min-elevation-deg 8.2",
            "satvis coverage gps.tle --grid-deg 5 --at-least 4 --plot map.png --summary",
            "satvis coverage iss.tle geo.tle --between iss.tle 'TDRS*' --intervals",
        ],
    )
    add_reading_options(parser)
    group = parser.add_argument_group(
        "coverage", "Subjects are the first ends of --between, else the sites, else the satellites."
    )
    group.add_argument(
        "--grid-deg", type=float, metavar="D", help="the subjects are the centres of D° cells"
    )
    group.add_argument("--at-least", type=int, metavar="N", help="partners in view (default: 1)")
    shared.add_span_options(parser)
    shared.add_duration_options(shared.add_link_options(parser))
    outputs = shared.add_output_options(parser, VIEWED_FORMATS)
    for flag, purpose in {
        "--intervals": "a row for each time of cover, in place of one for each subject",
        "--summary": "keep no rows, and print the totals as JSON, by area on a grid",
    }.items():
        outputs.add_argument(flag, action="store_true", help=purpose)
    outputs.add_argument("--plot", metavar="FILE", help="also draw a map of a grid, or a timeline")
    shared.add_computing_options(parser)
    return parser
