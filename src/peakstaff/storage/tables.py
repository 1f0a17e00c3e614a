"""Tables for people: CSV that a spreadsheet opens safely, and Parquet with a format version."""

import itertools
import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.reports.wording.of_experiments import cell_warnings
from peakstaff.storage.files import replacing
from peakstaff.storage.parquet import PARTS, to_arrow
from peakstaff.storage.versions import FORMAT, check_format

METADATA = {"peakstaff": json.dumps({"format": FORMAT})}
GROUP_ROWS = 10_000  # at least; the writer keeps about 50 kB in memory for each row group
_REAL_LABELS = ("mean_rate", "alpha", "interval", "exponent", "share")
_LABEL_TYPES = dict.fromkeys(("cell", "stage", "offset"), pa.int64()) | dict.fromkeys(_REAL_LABELS, pa.float64())


def with_real_labels(table: pd.DataFrame) -> pd.DataFrame:
    """An axis of numbers stays one even where it applies to no row."""
    return table.astype(dict.fromkeys(_REAL_LABELS, float))


def summary_frame(rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """An experiment's summary, with its warnings in words."""
    table = pd.DataFrame(rows)
    return with_real_labels(table.assign(warnings=[" | ".join(cell_warnings(own)) for own in table["warnings"]]))


def _as_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def csv_text(table: pd.DataFrame) -> str:
    text = {name: table[name].map(_as_text) for name in table if not pd.api.types.is_numeric_dtype(table[name])}
    return table.assign(**text).rename(columns=_as_text).to_csv(index=False, lineterminator="\n")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(csv_text(table).encode())


@lru_cache(maxsize=32)  # neighbouring cells share most of their labels
def _repeated(name: str, label: object, rows: int) -> pa.Array:
    return pa.repeat(pa.scalar(label, _LABEL_TYPES.get(name, pa.string())), rows)


def labelled(labels: Mapping[str, Any], columns: Mapping[str, Floats]) -> pa.Table:
    """A cell's columns, with its number and axes repeated on every row."""
    rows = len(next(iter(columns.values())))
    repeated = {name: _repeated(name, label, rows) for name, label in labels.items()}
    return pa.table(repeated | {name: to_arrow(values) for name, values in columns.items()})


def _row_groups(parts: Iterable[pa.Table]) -> Iterator[list[pa.Table]]:
    group, rows = [], 0
    for part in parts:
        group.append(part)
        if (rows := rows + len(part)) >= GROUP_ROWS:
            yield group
            group, rows = [], 0
    if group:
        yield group


def write_parquet(path: Path, parts: Iterable[pa.Table]) -> None:
    """A row group holds whole parts, so that a reader can skip the others."""
    remaining = iter(parts)
    first = next(remaining)
    text = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
    schema = first.schema.with_metadata(METADATA)
    with (
        replacing(path) as scratch,
        pq.ParquetWriter(scratch, schema, compression="zstd", use_dictionary=text, write_statistics=["cell"]) as writer,
    ):
        lengths = []
        for group in _row_groups(itertools.chain([first], remaining)):
            lengths.append(list(map(len, group)))
            writer.write_table(pa.concat_tables(group).combine_chunks(), row_group_size=max(sum(lengths[-1]), 1))
        writer.add_key_value_metadata({PARTS: json.dumps(lengths)})


def read_parquet(path: Path | zipfile.Path) -> pd.DataFrame:
    with path.open("rb") as file:
        try:
            table = pq.ParquetFile(file).read()
        except (pa.ArrowInvalid, OSError):
            raise InputError(f"{path} is damaged; delete it and run again") from None
    check_format(json.loads(table.schema.metadata[b"peakstaff"])["format"], path)
    return table.to_pandas()


def read_csv(path: Path | zipfile.Path) -> pd.DataFrame:
    with path.open("rb") as file:
        return pd.read_csv(file)
