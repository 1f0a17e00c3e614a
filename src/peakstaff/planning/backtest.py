"""What each method would have delivered on the trial days, and for how many hours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice, essential
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.hindsight import Hindsight
from peakstaff.planning.observed.check import Observed
from peakstaff.planning.recommend import RECOMMENDED, Recommendation, Tables
from peakstaff.planning.replaying.days import Days
from peakstaff.planning.replaying.limits import MOST_CUSTOMERS
from peakstaff.planning.replaying.own_roster import OwnRoster
from peakstaff.planning.replaying.replay import Replay
from peakstaff.planning.scorecard import Score, Scorecard
from peakstaff.planning.steering.steered import STEERED
from peakstaff.planning.typical_week import plan_rows, typical_week

ROSTER = "roster"


@dataclass(frozen=True, eq=False)
class Backtest:
    scores: dict[str, Score]  # by method
    roster: pd.DataFrame | None = None  # its mean servers and people in each row of the typical week
    notices: Sequence[Notice] = ()
    roster_dated: pd.DataFrame | None = None  # the same in each row of the final forecast
    observed: Observed | None = None
    hours_at_observed: float = math.nan  # of servers a day, with which the plans would have given what was observed


def _hours_for(
    target: Target, method: str, hindsight: Hindsight, forecasts: Forecasts, tables: Sequence[Tables]
) -> float:
    """The hours a day, overtime included, with which a method would just have met a target."""
    margin = hindsight.margin_for(method, target)
    if math.isnan(margin):
        return math.nan
    overtime = [
        replay.overtime(replay.staffing(own[method].with_margin(margin).servers)) for replay, own in hindsight.trials
    ]
    rostered = forecasts.mean_trial_hours([own[method].with_margin(margin).servers for own in tables])
    return rostered + float(np.concatenate(overtime).mean())


def _foreseen(method: str, forecasts: Forecasts, recommendation: Recommendation) -> Sequence[Floats]:
    """The arrivals that a method expected in each row of each trial."""
    if method == STEERED and recommendation.steering:
        return recommendation.steering.updated
    return [
        each.average if method == "average" and each.average is not None else each.arrivals for each in forecasts.trials
    ]


def backtest(
    forecasts: Forecasts,
    recommendation: Recommendation,
    days: Days,
    roster: OwnRoster | None = None,
    observed: Observed | None = None,
) -> Backtest:
    trials, tables, target = forecasts.trials, recommendation.trials, recommendation.goal.target
    cards = {method: Scorecard(method, forecasts, target, days.volume) for method in tables[0]}
    if roster and roster.can_be_tried:
        cards[ROSTER] = Scorecard(ROSTER, forecasts, target, days.volume, roster.covered)
    customers = days.volume * forecasts.by_trial_day([demand.arrivals for demand in trials]).sum()
    hindsight = Hindsight([])  # of every plan, or as many as fit in memory, evenly spread
    for place, (demand, own) in enumerate(pair for pair in zip(trials, tables, strict=True) if pair[0].planned.any()):
        replay = Replay(demand, days, target)
        for method, table in own.items():
            cards[method].add(replay, replay.staffing(table.servers))
        if roster and ROSTER in cards:
            cards[ROSTER].add(replay, roster.staffing(replay, own[RECOMMENDED].servers))
        if place % math.ceil(customers / MOST_CUSTOMERS) == 0:
            hindsight.trials.append((replay.ordinary, own))

    scores = {}
    if roster and ROSTER in cards:
        unforeseen = [np.full(len(demand.load), np.nan) for demand in trials]
        scores[ROSTER] = cards[ROSTER].score(unforeseen, paid_hours=roster.paid_hours)
    for method in tables[0]:
        hours = _hours_for(target, method, hindsight, forecasts, tables)
        scores[method] = cards[method].score(_foreseen(method, forecasts, recommendation), hours_at_target=hours)

    notices = [essential("surges", ratios=forecasts.surges)] if forecasts.surges else []
    result = Backtest(scores, notices=notices, observed=observed)
    if observed and observed.check and observed.check.is_held_out and observed.check.fits and days.volume == 1:
        had = observed.check.comparison.target
        if had.answer_within == target.answer_within:
            result = replace(result, hours_at_observed=_hours_for(had, RECOMMENDED, hindsight, forecasts, tables))
    if not roster:
        return result
    rows = plan_rows(forecasts, recommendation)
    week = typical_week(forecasts, rows)
    notices += roster.notices(week)
    return replace(result, roster=roster.in_rows(week), roster_dated=roster.in_rows(rows))
