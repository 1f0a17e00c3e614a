"""The trial days of all queues together, replayed against the groups' tables and any roster."""

from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_queues import read_contents, read_queues
from peakstaff.planning.replaying.own_roster import OwnRoster
from peakstaff.planning.teams.backtest import backtest_teams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    teams: str,
    readings: dict[str, str],
    rosters: dict[str, str],
    checks: str = "",
    shrinkage: float | None = None,
    **stored: Any,
) -> None:
    queues, staffed, theirs = read_queues(**stored), read_bundle(teams), read_contents(rosters)
    own = {
        group.name: OwnRoster(theirs[group.name], read_bundle(checks).shrinkage(shrinkage, group), staffed.total)
        for group in queues.groups
        if theirs
    }
    write_bundle(outputs[0], backtest_teams(queues, staffed, read_contents(readings), own))
