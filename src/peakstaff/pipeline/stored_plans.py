"""A plan for each target, from what its steps have stored."""

from typing import Any

from peakstaff.planning.plan import Plan
from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.planning.totals import Employment
from peakstaff.storage.bundles import read_bundle


def _read_steps(paths: dict[str, str]) -> dict[str, Any]:
    return {step: read_bundle(path) for step, path in paths.items()}


def read_plans(
    fit: str, targets: list[dict[str, str]], employment: dict[str, float], has_time_limit: bool = False
) -> list[Plan]:
    """Each target has the paths of its `recommendation`, its `backtest` and any `shifts`."""
    forecasts, employed = read_bundle(fit), Employment(**employment)
    return [
        Plan(forecasts, employment=employed, has_time_limit=has_time_limit, **_read_steps(paths)) for paths in targets
    ]


def read_team_plan(
    alone: dict[str, dict[str, str]], steps: dict[str, str], employment: dict[str, float], has_time_limit: bool = False
) -> TeamPlan:
    """Each queue has the paths of its `fit` and of its target's steps. `steps` are those of the groups."""
    plans = {}
    for name, paths in alone.items():
        (plans[name],) = read_plans(paths["fit"], [{step: paths[step] for step in paths if step != "fit"}], employment)
    return TeamPlan(plans, employment=Employment(**employment), has_time_limit=has_time_limit, **_read_steps(steps))
