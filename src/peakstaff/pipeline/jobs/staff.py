"""A cell's schedule, by formula."""

from pathlib import Path

from peakstaff.model.system import Centre, System
from peakstaff.pipeline.routes import StoredInflow, system_of
from peakstaff.staffing.methods import staff
from peakstaff.staffing.policy import CentrePolicy, Policy
from peakstaff.staffing.pools import staff_centre
from peakstaff.storage.schedules import write_staffing


def run(outputs: list[Path], queue: System | Centre | StoredInflow, policy: Policy | CentrePolicy) -> None:
    if isinstance(queue, Centre) and isinstance(policy, CentrePolicy):
        write_staffing(outputs[0], staff_centre(queue, policy))
    else:
        assert isinstance(policy, Policy) and not isinstance(queue, Centre)
        write_staffing(outputs[0], staff(system_of(queue), policy))
