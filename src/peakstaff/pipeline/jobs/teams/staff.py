"""Servers for each group."""

from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_queues import read_queues
from peakstaff.planning.teams.recommend import recommend_teams
from peakstaff.storage.bundles import write_bundle


def run(outputs: list[Path], max_servers: int | None, **stored: Any) -> None:
    write_bundle(outputs[0], recommend_teams(read_queues(**stored), max_servers))
