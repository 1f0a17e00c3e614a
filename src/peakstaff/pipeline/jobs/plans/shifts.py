"""The shifts of every group, with their promises and their backtest."""

from pathlib import Path

from peakstaff.pipeline.plans.stored import Stored, read_all
from peakstaff.pipeline.plans.stored_staffing import StoredShrinkage, StoredStaffing
from peakstaff.planning.read import contents_of
from peakstaff.planning.shifts.plan_shifts import plan_shifts
from peakstaff.reading import Reading
from peakstaff.shifts.rules import Rules
from peakstaff.storage.bundles import write_bundle


def run(
    outputs: list[Path],
    staffing: StoredStaffing,
    readings: dict[str, Stored[Reading]],
    rules: Rules,
    shrinkage: StoredShrinkage,
) -> None:
    write_bundle(outputs[0], plan_shifts(staffing.read(), contents_of(read_all(readings)), rules, shrinkage.read()))
