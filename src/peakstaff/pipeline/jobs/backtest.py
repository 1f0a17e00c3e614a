"""The trial days, replayed against each method's plan for one target."""

from dataclasses import replace
from pathlib import Path

from peakstaff.model.system import Abandoners
from peakstaff.planning.backtest import backtest
from peakstaff.planning.replay import Replay
from peakstaff.simulation.streams import Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    fit: str,
    plan: str,
    answer_within: float,
    abandoners: Abandoners,
    volume: float,
    seed: int,
    roster: str | None = None,
    shrinkage: float = 0.0,
) -> None:
    demand = read_bundle(fit)
    replay = Replay(demand, demand.trial, read_bundle(reading).content, volume, Streams(seed))
    own = read_bundle(roster) if roster else None
    result = backtest(replay, read_bundle(plan), own.content if own else None, answer_within, abandoners, shrinkage)
    write_bundle(outputs[0], replace(result, notes=tuple(own.account.lines())) if own else result)
