"""The servers of one pool."""

from pathlib import Path

import scipy.interpolate  # noqa: F401 (a run loads each job's module ahead of its turn)

from peakstaff.pipeline.plans.stored import Stored, read_all
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.pools import Pool
from peakstaff.planning.read import contents_of
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.staff_pool import staff_pool
from peakstaff.reading import Reading
from peakstaff.storage.bundles import write_bundle


def run(
    outputs: list[Path],
    pool: Pool,
    readings: dict[str, Stored[Reading]],
    forecasts: dict[str, Stored[Forecasts]],
    goals: dict[str, StaffingGoal],
    seeds: dict[str, int],
) -> None:
    write_bundle(outputs[0], staff_pool(pool, contents_of(read_all(readings)), read_all(forecasts), goals, seeds))
