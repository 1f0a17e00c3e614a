"""A plan's shifts for one target, with their own backtest."""

from pathlib import Path
from typing import Any

from peakstaff.planning.days import days_of
from peakstaff.planning.shifts.shift_plan import plan_shifts
from peakstaff.simulation.streams import Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(outputs: list[Path], reading: str, fit: str, plan: str, seed: int, **rest: Any) -> None:
    recommendation = read_bundle(plan)
    days = days_of(read_bundle(reading).content, recommendation.goal.volume, Streams(seed))
    write_bundle(outputs[0], plan_shifts(read_bundle(fit), recommendation, days, seed=seed, **rest))
