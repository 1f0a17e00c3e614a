"""One queue's forecasts."""

from pathlib import Path

from peakstaff.pipeline.plans.stored import Stored
from peakstaff.planning.demand.from_file import forecast_queue
from peakstaff.planning.demand.settings import ChannelSettings, ForecastSettings
from peakstaff.reading import Reading
from peakstaff.storage.bundles import write_bundle


def run(
    outputs: list[Path],
    queue: str,
    reading: Stored[Reading],
    settings: ForecastSettings,
    all_queues: list[tuple[Stored[Reading], ChannelSettings]],
) -> None:
    siblings = [(other.read(), channel) for other, channel in all_queues]
    write_bundle(outputs[0], forecast_queue(queue, reading.read(), settings, siblings))
