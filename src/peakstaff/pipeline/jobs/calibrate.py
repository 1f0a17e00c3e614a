"""A cell's schedule, by simulation."""

from pathlib import Path

from peakstaff.calibration.calibrate import Upstream, calibrate
from peakstaff.model.system import System
from peakstaff.pipeline.routes import StoredInflow, StoredRoute, schedules_of, system_of
from peakstaff.staffing.policy import Policy
from peakstaff.storage.schedules import write_staffing


def run(
    outputs: list[Path],
    system: System,
    queue: System | StoredInflow,
    before: StoredRoute,
    policy: Policy,
    seed: int,
    budget: int,
) -> None:
    """`system` is the first stage's. `before` has the stages up to this one, and the schedules before it."""
    upstream = Upstream(system, before.stages, *schedules_of([before]))
    write_staffing(outputs[0], calibrate(system_of(queue), policy, before.observation, seed, budget, upstream))
