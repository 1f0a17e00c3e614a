"""A planner's file, read once into the store."""

import datetime
from pathlib import Path
from typing import Any

from peakstaff.demand import reading
from peakstaff.errors import InputError
from peakstaff.storage.bundles import write_bundle
from peakstaff.storage.files import file_digest

READERS = {"history": reading.read_history, "forecast": reading.read_forecast, "roster": reading.read_roster}


def _read_options(
    columns: dict[str, str], filter: dict[str, Any], outcomes: dict[str, Any], **plain: Any
) -> reading.ReadOptions:
    dates: dict[str, Any] = {
        key: datetime.date.fromisoformat(filter[key]) for key in ("since", "until") if key in filter
    }
    return reading.ReadOptions(
        reading.Columns(**columns), reading.Filter(**filter | dates), reading.Outcomes(**outcomes), **plain
    )


def run(outputs: list[Path], file: str, kind: str, options: dict[str, Any], checksum: str) -> None:
    path, settings = Path(file), _read_options(**options)
    if kind == "demand":
        kind = "forecast" if reading.is_forecast(path, settings) else "history"
    content, account = READERS[kind](path, settings)
    if file_digest(path) != checksum:
        raise InputError(f"{file} changed during the run; run again")
    account.file = path.name  # results may be shared, and the folder may move
    write_bundle(outputs[0], {"content": content, "account": account.lines()})
