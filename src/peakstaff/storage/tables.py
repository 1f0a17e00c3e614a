"""Tables for people: CSV that a spreadsheet opens safely, and Parquet with a format version."""

import itertools
import json
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.reports.wording.of_experiments import cell_warnings
from peakstaff.storage.files import replacing
from peakstaff.storage.parquet import to_arrow
from peakstaff.storage.versions import FORMAT, check_format

METADATA = {"peakstaff": json.dumps({"format": FORMAT})}
_REAL_LABELS = ("mean_rate", "alpha", "interval", "exponent", "share")
_LABEL_TYPES = dict.fromkeys(("cell", "stage", "offset"), pa.int64()) | dict.fromkeys(_REAL_LABELS, pa.float64())


def with_real_labels(table: pd.DataFrame) -> pd.DataFrame:
    """An axis of numbers stays one even where it applies to no row."""
    return table.astype(dict.fromkeys(_REAL_LABELS, float))


def summary_frame(rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """An experiment's summary, with its warnings in words."""
    worded = [row | {"warnings": " | ".join(cell_warnings(row["warnings"]))} for row in rows]
    return with_real_labels(pd.DataFrame(worded))


def _as_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def write_csv(path: Path, table: pd.DataFrame) -> None:
    text = {name: table[name].map(_as_text) for name in table if not pd.api.types.is_numeric_dtype(table[name])}
    with replacing(path) as scratch:
        table.assign(**text).rename(columns=_as_text).to_csv(scratch, index=False, lineterminator="\n")


def labelled(labels: Mapping[str, Any], columns: Mapping[str, Floats]) -> pa.Table:
    """A cell's columns, with its number and axes repeated on every row."""
    rows = len(next(iter(columns.values())))
    repeated = {
        name: pa.repeat(pa.scalar(value, _LABEL_TYPES.get(name, pa.string())), rows) for name, value in labels.items()
    }
    return pa.table(repeated | {name: to_arrow(values) for name, values in columns.items()})


def write_parquet(path: Path, parts: Iterable[pa.Table]) -> None:
    """Each part becomes a row group, which a reader can skip."""
    remaining = iter(parts)
    first = next(remaining)
    text = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
    schema = first.schema.with_metadata(METADATA)
    with (
        replacing(path) as scratch,
        pq.ParquetWriter(scratch, schema, compression="zstd", use_dictionary=text, write_statistics=["cell"]) as writer,
    ):
        for part in itertools.chain([first], remaining):
            writer.write_table(part)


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
