"""The forecasts that a history or a file's own forecast gives."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from peakstaff.errors import InputError
from peakstaff.forecasting import FitOptions
from peakstaff.model.history import History
from peakstaff.planning.demand.among_queues import among_queues
from peakstaff.planning.demand.channels import Channel
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.demand.from_file import forecasts_of
from peakstaff.planning.demand.from_history import Settings
from peakstaff.planning.demand.origins import Horizon
from peakstaff.reading import Reading
from peakstaff.storage.bundles import read_bundle, write_bundle


def fitted(
    reading: Reading,
    settings: dict[str, Any],
    horizon: dict[str, int],
    options: dict[str, Any],
    channel: dict[str, Any],
    queue: str = "",
    queues: Sequence[tuple[str, dict[str, Any]]] = (),
    **rest: Any,
) -> Forecasts:
    """Of one `queue` among several, `queues` has the reading and the channel of each."""
    whole = Settings(**settings, horizon=Horizon(**horizon), fit=FitOptions(**options), channel=Channel(**channel))
    if queues and isinstance(reading.content, History):
        others = [(read_bundle(path).content, Channel(**own)) for path, own in queues]
        history, whole = among_queues(reading.content, whole, others)
        reading = replace(reading, content=history)
    try:
        return forecasts_of(reading, whole, **rest)
    except InputError as error:
        raise InputError(f"the queue {queue!r} in {error}" if queue else str(error)) from None


def run(outputs: list[Path], reading: str, **arguments: Any) -> None:
    write_bundle(outputs[0], fitted(read_bundle(reading), **arguments))
