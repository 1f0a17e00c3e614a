"""A plan for each target, from what its steps have stored."""

from dataclasses import replace

from peakstaff.model.notice import essential
from peakstaff.planning.plan import Plan
from peakstaff.planning.totals import Employment
from peakstaff.storage.bundles import read_bundle


def read_plans(
    fit: str, targets: list[dict[str, str]], employment: dict[str, float], has_time_limit: bool = False
) -> list[Plan]:
    """Each target has the paths of its `recommendation`, its `backtest` and any `shifts`."""
    forecasts = read_bundle(fit)
    steps = [{step: read_bundle(path) for step, path in paths.items()} for paths in targets]
    for own in steps if has_time_limit else ():
        own["shifts"] = replace(own["shifts"], notices=[essential("time limit unused"), *own["shifts"].notices])
    return [Plan(forecasts, employment=Employment(**employment), **own) for own in steps]
