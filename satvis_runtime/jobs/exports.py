"""Sends a stream of windows to the writer of each format."""

from collections.abc import Mapping
from typing import Any

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.jobs.options import refuse_unknown
from satvis_runtime.jobs.windows import ExportOptions, Windows, WindowStream
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName, open_output


def check_export_options(options: Mapping[str, Any], format: str) -> dict[str, Any]:
    """Return those that are given."""
    refuse_unknown(options, ExportOptions)
    given = {name: value for name, value in options.items() if value is not None}
    if given and format != "ion":
        raise SatvisError("the ION options are for a contact plan. Add --format ion, or drop them.")
    return given


def write_windows(
    stream: WindowStream, path: PathName | None, format: str, options: Mapping[str, Any]
) -> None:
    given = check_export_options(options, format)
    job = stream._job
    if format == "ion":
        from satvis_runtime.output.ion import ContactPlan

        plan = ContactPlan(job.scene, **given)
        with open_output(path) as file:
            plan.write(file, stream._map(plan.encode))
    elif format == "czml":
        from satvis_runtime.output.czml import write_czml

        with open_output(path) as file:
            write_czml(file, job.scene, stream._map(lambda found: found))
    elif format == "parquet" and job.client is not None and path is not None:
        from satvis_runtime.jobs.cluster import write_data_set

        write_data_set(job, path, Windows._kind)
    else:
        formats.write(
            lambda encode: stream._map(lambda found: encode(job.table(found))),
            path,
            format,
            Windows._kind,
            job.settings,
        )
