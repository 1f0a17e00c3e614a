"""The trial days, replayed against each method's plans for one target."""

from dataclasses import replace
from pathlib import Path

from peakstaff.model.history import History
from peakstaff.planning.backtest import backtest
from peakstaff.planning.observed.check import observe, shrinkage_to_use
from peakstaff.planning.replaying.days import days_of
from peakstaff.planning.replaying.own_roster import OwnRoster
from peakstaff.simulation.streams import Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    fit: str,
    plan: str,
    seed: int,
    roster: str | None = None,
    shrinkage: float | None = None,
    observes: bool = True,
) -> None:
    """One of several queues leaves its real waits to a job that knows all of them."""
    content, forecasts, recommendation = read_bundle(reading).content, read_bundle(fit), read_bundle(plan)
    goal, own, observed = recommendation.goal, read_bundle(roster) if roster else None, None
    if observes and isinstance(content, History):
        observed = observe(forecasts, content, goal.target, own and own.content, seed)
    theirs = own and OwnRoster(own.content, shrinkage_to_use(shrinkage, observed), forecasts)
    result = backtest(forecasts, recommendation, days_of(content, goal.volume, Streams(seed)), theirs, observed)
    write_bundle(outputs[0], replace(result, notices=[*(own.account.notices if own else ()), *result.notices]))
