"""Tables in Arrow and Parquet. Imported on demand, as pyarrow takes a while to load."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa

from satvis_runtime.basics.arrays import Bools, Ints
from satvis_runtime.output.table import Column, Table, Text, Times, as_array, filled

# Users keep these files. Within a version, columns and settings may be added, never changed.
FORMAT_VERSION = 1
_GROUP_ROWS = 1_000_000


def metadata_of(
    kind: str, settings: Mapping[str, Any], survey: str | None = None
) -> dict[str, str]:
    metadata = {
        "satvis.format_version": str(FORMAT_VERSION),
        "satvis.kind": kind,
        "satvis.settings": json.dumps(settings),
    }
    return metadata if survey is None else metadata | {"satvis.survey": survey}


def arrow_table(table: Table, metadata: Mapping[str, str] | None = None) -> Any:
    return pa.table({name: _array(column) for name, column in table.items()}, metadata=metadata)


def write_parquet(file: IO[bytes], tables: Iterable[Any], metadata: Mapping[str, str]) -> None:
    """There must be a table, if only an empty one."""
    import pyarrow.parquet as pq

    remaining = iter(tables)
    held = [next(remaining)]
    schema = held[0].schema.with_metadata(metadata)
    texts = [field.name for field in schema if pa.types.is_dictionary(field.type)]
    times = [field.name for field in schema if pa.types.is_timestamp(field.type)]
    with pq.ParquetWriter(
        file,
        schema,
        use_dictionary=texts,
        # The numbers are close to random bits, so compressing them would only cost time.
        compression={name: "snappy" if name in texts else "none" for name in schema.names},
        write_statistics=times,
        write_batch_size=16_384,
    ) as writer:
        rows = len(held[0])
        for table in remaining:
            if rows + len(table) > _GROUP_ROWS:
                writer.write_table(pa.concat_tables(held))
                held, rows = [], 0
            held.append(table)
            rows += len(table)
        writer.write_table(pa.concat_tables(held))


def join_with_arrow(parts: Sequence[Any]) -> Any:
    import pyarrow.compute as pc

    columns = []
    for part in parts:
        if isinstance(part, bytes):
            columns.append(pa.scalar(part, pa.large_binary()))
        elif isinstance(part, tuple):
            columns.append(_strings(part[0], pa.large_binary()).take(_wrapped(part[1])))
        else:
            columns.append(pa.array(part, pa.binary()).cast(pa.large_binary()))
    lines = pc.binary_join_element_wise(*columns, pa.scalar(b"", pa.large_binary()))
    _, offsets, text = lines.buffers()
    return text[: np.frombuffer(offsets, np.int64)[len(lines)]]


def _array(column: Column) -> Any:
    column, empty = filled(column)
    if isinstance(column, Text):
        dictionary, codes = column.labels.form(_dictionary)
        members = column.members.astype(np.int32, copy=False)
        indices = _wrapped(members if codes is None else codes[members], empty)
        return pa.DictionaryArray.from_arrays(indices, dictionary, safe=False)
    values = as_array(column)
    if isinstance(column, Times):
        return _wrapped(values.view(np.int64), empty).view(pa.timestamp("us", "UTC"))
    return _wrapped(values, empty)


def _dictionary(texts: Sequence[str]) -> tuple[Any, Ints | None]:
    """pandas needs each text only once. Codes are needed only if some repeat."""
    places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    codes = np.array([places[text] for text in texts], dtype=np.int32)
    encoded = [text.encode(errors="backslashreplace") for text in places]
    strings = _strings(encoded, pa.large_string()).cast(pa.string())
    return strings, codes if len(places) < len(texts) else None


# These two stand in for `pa.array`, which would import pandas wherever that is installed.
def _wrapped(values: Any, empty: Bools | None = None) -> Any:
    data = np.packbits(values, bitorder="little") if values.dtype == bool else values
    present = None if empty is None else pa.py_buffer(np.packbits(~empty, bitorder="little"))
    buffers = [present, pa.py_buffer(np.ascontiguousarray(data))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def _strings(texts: Sequence[bytes], kind: Any) -> Any:
    offsets = np.cumsum([0, *map(len, texts)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(texts))]
    return pa.Array.from_buffers(kind, len(texts), buffers)
