"""The trial days, replayed against each method's plans for one target."""

from dataclasses import replace
from pathlib import Path

from peakstaff.planning.backtest import backtest
from peakstaff.planning.days import days_of
from peakstaff.planning.own_roster import OwnRoster
from peakstaff.simulation.streams import Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    fit: str,
    plan: str,
    seed: int,
    roster: str | None = None,
    shrinkage: float = 0.0,
) -> None:
    forecasts, recommendation = read_bundle(fit), read_bundle(plan)
    days = days_of(read_bundle(reading).content, recommendation.goal.volume, Streams(seed))
    own = read_bundle(roster) if roster else None
    result = backtest(forecasts, recommendation, days, own and OwnRoster(own.content, shrinkage, forecasts))
    write_bundle(outputs[0], replace(result, notices=[*(own.account.notices if own else ()), *result.notices]))
