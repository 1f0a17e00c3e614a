"""A plan's shifts for one target, with their own backtest."""

from pathlib import Path
from typing import Any

from peakstaff.planning.shifts.shift_plan import plan_shifts
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(outputs: list[Path], reading: str, fit: str, plan: str, **rest: Any) -> None:
    forecasts = read_bundle(fit)
    history = read_bundle(reading).content if forecasts.is_from_history else None
    write_bundle(outputs[0], plan_shifts(forecasts, read_bundle(plan), history, **rest))
