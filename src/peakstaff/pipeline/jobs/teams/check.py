"""What each queue really had, and the model against it."""

from pathlib import Path
from typing import Any

from peakstaff.model.history import History
from peakstaff.pipeline.jobs.fit import fitted
from peakstaff.pipeline.stored_queues import read_contents, read_queues
from peakstaff.planning.teams.checks import check_queues
from peakstaff.reading import Account, Reading
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    readings: dict[str, str],
    whole: str | None,
    rosters: dict[str, str],
    fit: dict[str, Any],
    **stored: Any,
) -> None:
    histories = {name: each for name, each in read_contents(readings).items() if isinstance(each, History)}
    checks = check_queues(
        read_queues(**stored),
        histories,
        reading.content if histories and (reading := whole and read_bundle(whole)) else None,
        read_contents(rosters),
        lambda calls: fitted(Reading(calls, Account("all calls together", "")), **fit),
    )
    write_bundle(outputs[0], checks)
