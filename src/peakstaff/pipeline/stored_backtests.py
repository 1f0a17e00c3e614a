"""A plan's stored backtests, one for each target, joined with its shifts."""

from peakstaff.planning.backtest import Backtest
from peakstaff.planning.shifts.shift_plan import with_shifts
from peakstaff.storage.bundles import read_bundle


def read_backtests(replays: list[str], shifts: list[str]) -> list[Backtest]:
    backtests = [read_bundle(path) for path in replays]
    if not shifts:
        return backtests
    return [with_shifts(backtest, read_bundle(path)) for backtest, path in zip(backtests, shifts, strict=True)]
