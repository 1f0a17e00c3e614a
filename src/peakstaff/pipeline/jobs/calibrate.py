"""A cell's schedule, by simulation."""

from pathlib import Path

from peakstaff.calibration.calibrate import Upstream, calibrate
from peakstaff.model.system import Centre, System
from peakstaff.pipeline.routes import StoredInflow, StoredRoute, schedules_of, system_of
from peakstaff.staffing.policy import CentrePolicy, Policy
from peakstaff.storage.schedules import write_staffing


def run(
    outputs: list[Path],
    system: System | Centre,
    queue: System | StoredInflow,
    before: StoredRoute,
    policy: Policy | CentrePolicy,
    seed: int,
    budget: int,
) -> None:
    """`system` is the first stage's. `before` has the stages up to this one, and the schedules before it."""
    if isinstance(system, Centre) and isinstance(policy, CentrePolicy):
        from peakstaff.calibration.groups.experiment import calibrate_centre  # other cells need not load its kernel

        write_staffing(outputs[0], calibrate_centre(system, policy, before.observation, seed, budget))
        return
    assert isinstance(system, System) and isinstance(policy, Policy)
    upstream = Upstream(system, before.stages, *schedules_of([before]))
    write_staffing(outputs[0], calibrate(system_of(queue), policy, before.observation, seed, budget, upstream))
