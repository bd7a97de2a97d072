"""`satvis routes`"""

from contextlib import ExitStack

from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.reading_options import add_reading_options, read_satellites
from satvis_runtime.jobs.routes import TOPOLOGIES, RouteOptions, find_routes
from satvis_runtime.output import formats
from satvis_runtime.output.answers import VIEWED_FORMATS


def main(arguments: list[str]) -> int:
    options = _parser().parse(arguments)
    format = formats.choose(options.output, options.format, VIEWED_FORMATS)
    shared.protect_files(options)
    with ExitStack() as stack:
        save = shared.picture_saver(options, stack)
        satellites = read_satellites(options)
        shared.start_computing(options, stack)
        given = shared.picked(options, RouteOptions)
        routes = find_routes(satellites, options.from_, options.to, **given)
        routes.write(options.output, format)
        if save:
            from satvis_runtime.results.plots import plot_routes

            save(plot_routes(routes))
    return 0


def _parser() -> Parser:
    parser = Parser(
        "routes",
        "Find the path of least light time at each step. Only satellites relay.",
        [
            "satvis routes oneweb.tle cities.csv --from Delhi --to Paris --duration 1h --step 10s",
            "satvis routes iridium.tle cities.csv --from Lima --to '*' --topology grid -o out.csv",
        ],
    )
    add_reading_options(parser)
    group = parser.add_argument_group(
        "routes", "An end is a pattern, as in --between. Repeated ends are taken in turn."
    )
    group.add_argument("--from", dest="from_", action="append", required=True, metavar="A")
    group.add_argument("--to", action="append", required=True, metavar="B")
    group.add_argument(
        "--topology",
        choices=TOPOLOGIES,
        help="every link in view (the default), or two in the plane and one to each side",
    )
    shared.add_span_options(parser).add_argument("--step", metavar="D", help="default: 60s")
    shared.add_duration_options(shared.add_link_options(parser))
    shared.add_output_options(parser, VIEWED_FORMATS).add_argument(
        "--plot", metavar="FILE", help="also draw the delay against time"
    )
    shared.add_computing_options(parser, has_cluster=False)
    return parser
