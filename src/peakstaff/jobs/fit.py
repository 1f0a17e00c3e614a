"""The outlook that a history or a forecast gives."""

from pathlib import Path
from typing import Any

from peakstaff.demand.history import History
from peakstaff.demand.planning.from_forecast import outlook_of_forecast
from peakstaff.demand.planning.from_history import Labelled, outlook_of_history
from peakstaff.errors import InputError
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    file: str,
    service: Labelled,
    patience: Labelled,
    holdout: float,
    interval: float | None,
    arrival_scv: float | None,
    options: dict[str, Any],
) -> None:
    read = read_bundle(reading)
    try:
        if not isinstance(read["content"], History):
            if options["open"] is not None:
                raise InputError("a forecast is open wherever it has volume: remove `open`")
            outlook = outlook_of_forecast(read["content"], service, patience, interval, arrival_scv)
        elif arrival_scv is None:
            outlook = outlook_of_history(read["content"], service, patience, holdout, interval, options)
        else:
            raise InputError("a history's burstiness is measured: remove `arrival_scv`, or set `forecast: true`")
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    outlook.findings["notes"][:0] = read["account"]
    write_bundle(outputs[0], outlook)
