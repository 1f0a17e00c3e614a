"""The people of every group, with their promises and their backtest."""

from pathlib import Path

from peakstaff.pipeline.plans.stored import Stored, read_all
from peakstaff.pipeline.plans.stored_staffing import StoredShrinkage, StoredStaffing
from peakstaff.planning.people.plan_people import plan_people
from peakstaff.planning.read import contents_of
from peakstaff.reading import Reading
from peakstaff.storage.bundles import write_bundle


def run(
    outputs: list[Path], staffing: StoredStaffing, readings: dict[str, Stored[Reading]], shrinkage: StoredShrinkage
) -> None:
    write_bundle(outputs[0], plan_people(staffing.read(), contents_of(read_all(readings)), shrinkage.read()))
