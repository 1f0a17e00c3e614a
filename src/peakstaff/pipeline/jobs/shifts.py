"""A plan's shifts for one target, with their own backtest."""

from pathlib import Path

from peakstaff.planning.observed.check import shrinkage_to_use
from peakstaff.planning.replaying.days import days_of
from peakstaff.planning.shifts.shift_plan import plan_shifts
from peakstaff.shifts.rules import Rules
from peakstaff.simulation.streams import Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    fit: str,
    plan: str,
    rules: Rules,
    shrinkage: float | None,
    seed: int,
    backtest: str = "",
) -> None:
    recommendation = read_bundle(plan)
    days = days_of(read_bundle(reading).content, recommendation.goal.volume, Streams(seed))
    shrinkage = shrinkage_to_use(shrinkage, read_bundle(backtest).observed if backtest else None)
    write_bundle(outputs[0], plan_shifts(read_bundle(fit), recommendation, days, rules, shrinkage, seed))
