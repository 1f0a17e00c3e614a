"""What each queue really had, and the model against it."""

from pathlib import Path

from peakstaff.model.group import Group
from peakstaff.model.system import Target
from peakstaff.pipeline.plans.stored import Stored, read_all
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.observed.check_waits import QueueEvidence, check_waits
from peakstaff.reading import Reading
from peakstaff.storage.bundles import write_bundle


def run(
    outputs: list[Path],
    queues: dict[str, tuple[Stored[Reading], Stored[Forecasts], Target, int]],
    groups: list[Group],
    rosters: dict[str, Stored[Reading]],
    whole_file: Stored[Reading | None] | None,
    whole_forecast: ForecastSettings | None,
) -> None:
    """Each queue comes with its target and its seed."""
    evidence = {
        name: QueueEvidence(reading.read(), forecasts.read(), target, seed)
        for name, (reading, forecasts, target, seed) in queues.items()
    }
    whole = whole_file.read() if whole_file else None
    write_bundle(outputs[0], check_waits(evidence, groups, read_all(rosters), whole, whole_forecast))
