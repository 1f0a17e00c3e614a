"""Nested plain values with large arrays in them, as one sealed Parquet file.

These are intermediate files. Their paths carry a digest of the code, so a run reads only those that its own code wrote.
`track` reads a plan's as long as their classes still fit; rename a field whose meaning changes.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.model import encoding
from peakstaff.storage.parquet import read_columns, write_columns


def write_bundle(path: Path, value: Any) -> None:
    arrays: list[Any] = [np.empty(0)]
    ends = [0]

    def plain(part: Any) -> Any:
        if isinstance(part, np.ndarray):
            first = ends[-1]
            ends.append(first + part.size)
            arrays.append((part.view(np.int64) if part.dtype.kind == "M" else part).ravel())
            return {"@array": str(part.dtype), "shape": part.shape, "first": first}
        if isinstance(part, pd.DataFrame):
            return {"@frame": part.to_dict("list")}
        if isinstance(part, np.datetime64):
            return {"@day": str(part)}
        return part.item() if isinstance(part, np.generic) else encoding.plain(part)

    outline = encoding.encode(value, plain)
    write_columns(path, {"values": np.concatenate(arrays, dtype=float)}, {"outline": outline})


def read_bundle(path: Path | str) -> Any:
    columns, notes = read_columns(Path(path))

    def revive(fields: dict[str, Any]) -> Any:
        if "@array" in fields:
            values = columns["values"][fields["first"] :][: int(np.prod(fields["shape"]))].reshape(fields["shape"])
            kind = np.dtype(fields["@array"])
            return values.astype(np.int64).view(kind) if kind.kind == "M" else values.astype(kind, copy=False)
        if "@day" in fields:
            return np.datetime64(fields["@day"], "D")
        return pd.DataFrame(fields["@frame"]) if "@frame" in fields else encoding.revive(fields)

    return encoding.decode(notes["outline"], revive)
