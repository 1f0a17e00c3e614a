"""Tables for people: CSV that a spreadsheet opens safely, and Parquet with a format version."""

import itertools
import json
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from peakstaff.errors import InputError
from peakstaff.storage.files import replacing, write_text
from peakstaff.storage.versions import FORMAT, check_format

METADATA = {"peakstaff": json.dumps({"format": FORMAT})}


def _as_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def write_csv(path: Path, table: pd.DataFrame) -> None:
    text = {name: table[name].map(_as_text) for name in table if not pd.api.types.is_numeric_dtype(table[name])}
    with replacing(path) as scratch:
        table.assign(**text).rename(columns=_as_text).to_csv(scratch, index=False, lineterminator="\n")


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


def config_text(config: dict[str, Any]) -> str:
    heading = f"# peakstaff format {FORMAT}: a config with every default written out.\n"
    return heading + yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110)


def write_config(path: Path, config: dict[str, Any]) -> None:
    write_text(path, config_text(config))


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
