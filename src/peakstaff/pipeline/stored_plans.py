"""A plan for each target, from what its steps have stored."""

from peakstaff.planning.plan import Plan
from peakstaff.planning.totals import Employment
from peakstaff.storage.bundles import read_bundle


def read_plans(fit: str, targets: list[dict[str, str]], employment: dict[str, float]) -> list[Plan]:
    """Each target has the paths of its `recommendation`, its `backtest` and any `shifts`."""
    forecasts = read_bundle(fit)
    steps = [{step: read_bundle(path) for step, path in paths.items()} for paths in targets]
    return [Plan(forecasts, employment=Employment(**employment), **own) for own in steps]
