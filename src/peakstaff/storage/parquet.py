"""Sealed Parquet files of numeric columns, with notes in their metadata.

Arrays go to and from Arrow as raw buffers: pyarrow's own converters import pandas, which would cost a
shard job a third of its time.
"""

import itertools
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from peakstaff.storage.files import read_sealed, write_sealed
from peakstaff.storage.proofs import BLANK_SEAL
from peakstaff.storage.versions import FORMAT, check_format

Columns = Mapping[str, NDArray[Any]]
SMALL_ROWS = 1000  # up to here, setting up zstd for each column costs more time than its smaller files are worth
PARTS = "peakstaff.parts"  # in a table's metadata: the rows of each part, by row group


def to_arrow(values: NDArray[Any]) -> pa.Array:
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def to_numpy(column: pa.ChunkedArray) -> NDArray[Any]:
    dtype = np.float64 if pa.types.is_floating(column.type) else np.int64
    parts = [np.frombuffer(part.buffers()[1], dtype, len(part), 8 * part.offset) for part in column.chunks]
    return np.concatenate(parts or [np.empty(0, dtype)])


def write_columns(path: Path, columns: Columns, notes: Mapping[str, Any]) -> None:
    """Columns are float64 or int64."""
    table = pa.Table.from_arrays([to_arrow(values) for values in columns.values()], names=list(columns))
    sink = pa.BufferOutputStream()
    plain = {"use_dictionary": False, "store_schema": False, "write_statistics": False}
    with pq.ParquetWriter(
        sink, table.schema, compression="zstd" if len(table) > SMALL_ROWS else "lz4", **plain
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"peakstaff": json.dumps({"format": FORMAT, **notes}), "seal": BLANK_SEAL})
    write_sealed(path, sink.getvalue().to_pybytes())


def read_columns(path: Path) -> tuple[dict[str, NDArray[Any]], dict[str, Any]]:
    file = pq.ParquetFile(pa.BufferReader(read_sealed(path)), pre_buffer=False)
    notes = json.loads(file.metadata.metadata[b"peakstaff"])
    check_format(notes["format"], path)
    table = file.read(use_threads=False)
    return dict(zip(table.column_names, map(to_numpy, table.columns), strict=True)), notes


def read_rows(path: Path) -> list[dict[str, Any]]:
    """A small table's rows, with NaN for an empty value."""
    rows = pq.ParquetFile(path).read().to_pylist()
    return [{name: np.nan if value is None else value for name, value in row.items()} for row in rows]


def part_reader(path: Path) -> Callable[[int, Sequence[str]], Columns]:
    """Reads numeric columns of one part of a table at a time, such as one cell's time series."""
    file = pq.ParquetFile(path)
    places = [
        (group, end - rows, rows)
        for group, lengths in enumerate(json.loads(file.metadata.metadata[PARTS.encode()]))
        for rows, end in zip(lengths, itertools.accumulate(lengths), strict=True)
    ]

    def read(number: int, columns: Sequence[str]) -> Columns:
        group, first, rows = places[number]
        part = file.read_row_group(group, columns, use_threads=False).slice(first, rows)
        return {name: to_numpy(part[name]) for name in columns}

    return read
