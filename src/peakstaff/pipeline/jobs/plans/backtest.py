"""The trial days, replayed against the other methods and any roster of the planner's."""

from pathlib import Path

from peakstaff.pipeline.plans.stored import Stored, read_all
from peakstaff.pipeline.plans.stored_staffing import StoredShrinkage, StoredStaffing
from peakstaff.planning.backtest.run_backtest import run_backtest
from peakstaff.planning.observed.check_waits import RealWaits
from peakstaff.planning.read import contents_of
from peakstaff.reading import Reading
from peakstaff.storage.bundles import write_bundle


def run(
    outputs: list[Path],
    staffing: StoredStaffing,
    readings: dict[str, Stored[Reading]],
    waits: Stored[RealWaits],
    rosters: dict[str, Stored[Reading]],
    shrinkage: StoredShrinkage | None,
) -> None:
    """`shrinkage` is given only with rosters, so that otherwise a change to it repeats nothing here."""
    contents, by_group = contents_of(read_all(readings)), shrinkage.read() if shrinkage else {}
    write_bundle(
        outputs[0], run_backtest(staffing.read(), contents, waits.read().by_queue, read_all(rosters), by_group)
    )
