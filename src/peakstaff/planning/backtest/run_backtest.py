"""The step that tries what a plan is compared with: the other methods, and the roster that the planner works now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from peakstaff.model.notice import Notice
from peakstaff.model.roster import Roster
from peakstaff.planning.backtest.current_roster import CurrentRoster
from peakstaff.planning.backtest.methods import ROSTER
from peakstaff.planning.backtest.other_methods import OtherMethods, try_other_methods
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.backtest.scorecard import PoolScorecard
from peakstaff.planning.demand.combined import RowMap
from peakstaff.planning.demand.typical_week import demand_rows, typical_week
from peakstaff.planning.observed.check import Observed
from peakstaff.planning.replay.pool_model import Contents, PoolModel
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.staffing.staffed_plan import StaffedPlan
from peakstaff.reading import Reading


@dataclass(frozen=True, eq=False)
class Backtest:
    other_methods: Mapping[str, OtherMethods]  # by queue
    roster_scores: Mapping[str, Score] = field(default_factory=dict)  # by queue, where the roster could be tried
    roster_rows: Mapping[str, pd.DataFrame] = field(
        default_factory=dict
    )  # by group: its head counts in the plan's rows,
    roster_weeks: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # and in those of the typical week
    notices: Sequence[tuple[str, Notice]] = ()  # each with its group


def _score_rosters(
    model: PoolModel, staffed: PoolStaffing, contents: Contents, rosters: Mapping[str, CurrentRoster]
) -> dict[str, Score]:
    """Replay the rosters of a pool's groups on the dates that all of them cover."""
    if not all(roster.can_be_tried for roster in rosters.values()):
        return {}
    dates = model.forecasts.total.trial_dates[np.all([roster.covered for roster in rosters.values()], axis=0)]
    if not len(dates):
        return {}
    card, paid_hours = PoolScorecard(ROSTER, model, dates), sum(each.paid_hours(dates) for each in rosters.values())
    for count, (number, replay) in enumerate(model.trial_replays(contents)):
        tables = staffed.trials[number].tables
        staffing = {name: rosters[name].schedule(days, tables[name].servers) for name, days in replay.groups.items()}
        card.add(number, replay, staffing, 0.0 if count else paid_hours)
    queues = model.forecasts.of_queue
    return card.scores(
        {name: [np.full(len(t.grid), np.nan) for t in queues(name).trials] for name in model.pool.queues}
    )


def run_backtest(
    plan: StaffedPlan,
    contents: Contents,
    observed: Mapping[str, Observed],
    rosters: Mapping[str, Reading],
    shrinkage: Mapping[str, float],
) -> Backtest:
    """Run the backtest. `rosters` are for every group or for none, and only they need each group's `shrinkage`."""
    teams = {name: plan.dedicated(name) for name in plan.forecasts.queues}
    backtest = Backtest(
        {
            name: try_other_methods(team.model(plan.forecasts), team, contents, observed.get(name))
            for name, team in teams.items()
        }
    )
    if not rosters:
        return backtest
    total, scores, rows, weeks, notices = plan.forecasts.total, dict[str, Score](), {}, {}, []
    plan_rows = demand_rows(total.final, 1.0)
    for staffed in plan.pools:
        model, current = staffed.model(plan.forecasts), {}
        row_map = RowMap.between(model.forecasts.final.grid, total.final.grid)
        for name, table in staffed.tables.items():
            content = rosters[name].content
            assert isinstance(content, Roster)
            current[name] = roster = CurrentRoster(content, shrinkage[name], model.forecasts.total)
            week = typical_week(total, plan_rows.assign(needed=row_map.levels(table.servers)))
            rows[name], weeks[name] = roster.in_rows(plan_rows), roster.in_rows(week)
            of_roster = roster.notices(week[week["needed"] > 0].reset_index())
            notices += [(name, notice) for notice in (*rosters[name].account.notices, *of_roster)]
        scores |= _score_rosters(model, staffed, contents, current)
    return replace(backtest, roster_scores=scores, roster_rows=rows, roster_weeks=weeks, notices=notices)
