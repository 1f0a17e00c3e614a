"""The forecasts that a history or a file's own forecast gives."""

from pathlib import Path
from typing import Any

from peakstaff.forecasting import FitOptions
from peakstaff.planning.demand.from_file import forecasts_of
from peakstaff.planning.demand.from_history import Settings
from peakstaff.planning.demand.origins import Horizon
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    settings: dict[str, Any],
    horizon: dict[str, int],
    options: dict[str, Any],
    **rest: Any,
) -> None:
    whole = Settings(**settings, horizon=Horizon(**horizon), fit=FitOptions(**options))
    write_bundle(outputs[0], forecasts_of(read_bundle(reading), whole, **rest))
