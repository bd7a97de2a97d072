"""Sends windows to the writer of each format."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypedDict

from satvis_runtime.basics.checks import refuse_unknown
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName, open_output
from satvis_runtime.output.overlaps import may_overlap, united
from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.survey_record import record_of

WINDOWS_KIND = "windows"

# Takes a function to apply to each batch, on any thread, and yields the results in order.
Batches: TypeAlias = Callable[[Callable[[Intervals], Any]], Iterable[Any]]


class ExportOptions(TypedDict, total=False):
    ion_nodes: Mapping[str, int] | None
    ion_first_node: int | None
    ion_rate_bytes_s: int | None


def check_export_options(options: Mapping[str, Any], format: str) -> dict[str, Any]:
    """Return those that are given."""
    refuse_unknown(options, ExportOptions)
    given = {name: value for name, value in options.items() if value is not None}
    if given and format != "ion":
        raise SatvisError("the ION options are for a contact plan. Add --format ion, or drop them.")
    return given


def write_windows(
    survey: Survey, batches: Batches, path: PathName | None, format: str, options: Mapping[str, Any]
) -> None:
    given = check_export_options(options, format)
    if format in ("ion", "czml") and may_overlap(survey):
        batches = _united(batches)  # ION ignores a contact that overlaps an earlier one
    if format == "ion":
        from satvis_runtime.output.ion import ContactPlan

        plan = ContactPlan(survey, **given)
        with open_output(path) as file:
            plan.write(file, batches(plan.encode))
    elif format == "czml":
        from satvis_runtime.output.czml import write_czml

        with open_output(path) as file:
            write_czml(file, survey, batches(lambda found: found.fragments))
    elif format == "html":
        from satvis_runtime.output.viewer.page import write_viewer

        write_viewer(path, survey, batches(lambda found: found))
    else:
        formats.write(
            lambda encode: batches(lambda found: encode(survey.table(found))),
            path,
            format,
            WINDOWS_KIND,
            survey.settings,
            record_of(survey) if format == "parquet" else None,
        )


def _united(batches: Batches) -> Batches:
    def again(finish: Callable[[Intervals], Any]) -> Iterable[Any]:
        found = Intervals.concatenate(list(batches(lambda batch: batch)))
        return map(finish, united(found).in_parts(formats.PART_ROWS))

    return again
