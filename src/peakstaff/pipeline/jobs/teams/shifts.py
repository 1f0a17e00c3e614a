"""Shifts for each group, with their own backtest."""

from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_queues import read_contents, read_queues
from peakstaff.planning.teams.shifts import plan_team_shifts
from peakstaff.shifts.rules import Rules
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    teams: str,
    readings: dict[str, str],
    checks: str,
    rules: Rules,
    shrinkage: float | None,
    **stored: Any,
) -> None:
    queues, checked = read_queues(**stored), read_bundle(checks)
    by_group = {group.name: checked.shrinkage(shrinkage, group) for group in queues.groups}
    write_bundle(outputs[0], plan_team_shifts(queues, read_bundle(teams), read_contents(readings), rules, by_group))
