"""Servers for each interval of each forecast: the recommended plan, and the methods that planners use today."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.history import History
from peakstaff.model.notation import counted
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.formulas import Brief, other_methods, spread, square_root
from peakstaff.planning.margin import Margins
from peakstaff.planning.replay import Replay
from peakstaff.planning.simulated_margin import simulated_margins
from peakstaff.planning.wording import amount, goal_in_words
from peakstaff.simulation.streams import Streams

RECOMMENDED = "recommended"
FEWEST_DAYS = 20  # of results behind a margin, for it to go without a warning


@dataclass(frozen=True, eq=False)
class Staffed:
    """One forecast's servers by method, in real numbers for each row."""

    needed: dict[str, Floats]
    spread: Floats  # the unit of a margin
    margin: float  # the part of the recommended plan's that is common to all rows and may differ between plans


@dataclass(frozen=True, eq=False)
class Plans:
    brief: Brief
    final: Staffed
    trials: Sequence[Staffed]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    expected: float = math.nan  # what the replays suggest that the final plan will achieve, before any cap or floor


def _staffed(demand: ExpectedDemand, brief: Brief, margin: float, by_row: Floats | float = 0.0) -> Staffed:
    unit = spread(demand, brief)
    recommended = square_root(demand, brief, demand.z) + unit * (margin + by_row)
    return Staffed({RECOMMENDED: recommended, **other_methods(demand, brief)}, unit, margin)


def _from_history(forecasts: Forecasts, history: History, brief: Brief, streams: Streams) -> Plans:
    margins = Margins(brief, history, streams, forecasts.findings.not_typical)
    for demand in forecasts.rehearsals:
        margins.rehearse(demand)
    final, *trials = (
        _staffed(demand, brief, margins.on(np.datetime64(demand.made_on)).level)
        for demand in (forecasts.final, *forecasts.trials)
    )
    latest, target = margins.on(np.datetime64(forecasts.final.made_on)), brief.target
    goal = goal_in_words(target)
    notes, warnings = [], []
    if latest.days < FEWEST_DAYS:
        warnings.append(
            f"Earlier plans could be checked on {counted(latest.days, 'day')}, so the safety margin is uncertain. "
            "It may allow too little for demand that differs from the forecast."
        )
    else:
        notes.append(f"For {goal}, the safety margin comes from {latest.days} days of earlier plans, replayed.")
    if abs(latest.aim - target.value) > error_scale.tolerance(target):
        notes.append(f"To make up for how those plans did, this one aims for {amount(target.measure, latest.aim)}.")
    if not latest.reachable:
        warnings.append(f"No safety margin within reach gives {goal}; see the backtest for what to expect.")
    expected = latest.aim if latest.days >= FEWEST_DAYS and latest.reachable else math.nan
    return Plans(brief, final, trials, tuple(notes), tuple(warnings), expected)


def _from_simulation(demand: ExpectedDemand, brief: Brief, streams: Streams) -> Plans:
    target, replay = brief.target, Replay(demand, None, brief.volume, streams)
    margins, achieved = simulated_margins(replay, target, square_root(demand, brief, demand.z), spread(demand, brief))
    staffed, warnings = _staffed(demand, brief, 0.0, margins), []
    if abs(achieved - target.value) > error_scale.tolerance(target):
        expected = amount(target.measure, achieved)
        warnings.append(f"Whole servers cannot give exactly {goal_in_words(target)}; expect about {expected}.")
    return Plans(
        brief,
        staffed,
        [staffed],
        warnings=tuple(warnings),
        expected=achieved if abs(error_scale.error(target, achieved)) < error_scale.LARGEST_ERROR else math.nan,
    )


def make_plans(forecasts: Forecasts, history: History | None, brief: Brief, streams: Streams) -> Plans:
    if brief.target.measure == "abandon":
        if forecasts.final.patience is None:
            raise InputError("the target is abandonment, but nobody gives up: add, for example, `patience: M(10min)`")
        if any(trial.patience is None for trial in forecasts.trials):
            raise InputError(
                "too few gave up before the held-out days to fit patience: set `patience`, or lower `holdout`"
            )
        forecasts = replace(forecasts, rehearsals=[demand for demand in forecasts.rehearsals if demand.patience])
    if forecasts.is_from_history:
        assert history
        return _from_history(forecasts, history, brief, streams)
    return _from_simulation(forecasts.final, brief, streams)
