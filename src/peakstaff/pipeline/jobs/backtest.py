"""The trial days, replayed against each method's plans for one target."""

from dataclasses import replace
from pathlib import Path

from peakstaff.model.system import Target
from peakstaff.planning.backtest import backtest
from peakstaff.simulation.streams import Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    fit: str,
    plan: str,
    reporting: Target,
    seed: int,
    roster: str | None = None,
    shrinkage: float = 0.0,
) -> None:
    forecasts, own = read_bundle(fit), read_bundle(roster) if roster else None
    history = read_bundle(reading).content if forecasts.is_from_history else None
    result = backtest(forecasts, read_bundle(plan), history, Streams(seed), reporting, own and own.content, shrinkage)
    if own:
        result = replace(result, notes=(*own.account.lines(), *result.notes), warnings=tuple(own.account.warnings))
    write_bundle(outputs[0], result)
