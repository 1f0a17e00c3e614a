"""The tables of a plan with several queues. Those by interval hold the totals, and the others name each row's queue."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, divide
from peakstaff.planning.observed.check import Observed
from peakstaff.planning.plan import Plan
from peakstaff.planning.prospects.curves import FORESEEN
from peakstaff.planning.prospects.outlook import outlook
from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.planning.typical_week import rows_of, typical_week
from peakstaff.reports.plans.tables import (
    backtest_table,
    days_table,
    expected_table,
    fit_table,
    observed_table,
    up_to_hundredths,
    with_clock_times,
    with_roster,
)

POOLED = "all calls"  # in the place of a queue


def what_was_had(plan: TeamPlan) -> dict[str, Observed]:
    return plan.checks.by_queue | ({POOLED: plan.checks.pooled} if plan.checks.pooled else {})


def _summed(values: Iterable[Floats]) -> Floats:
    return np.sum(list(values), axis=0)


def _rows(plan: TeamPlan) -> pd.DataFrame:
    tables = plan.teams.own.tables
    rows = rows_of(plan.total.final, plan.volume, np.sum([each.servers for each in tables.values()], axis=0))
    rows.insert(5, "people", np.sum(list(plan.people(tables).values()), axis=0))
    return rows


def _with_common_target(rows: pd.DataFrame, plan: TeamPlan) -> pd.DataFrame:
    """Empty where the queues differ."""
    measures, values = ({getattr(own.target, part) for own in plan.alone.values()} for part in ("measure", "value"))
    is_common = len(measures) == len(values) == 1
    return rows.assign(
        target=measures.pop() if len(measures) == 1 else None, alpha=values.pop() if is_common else np.nan
    )


def _week_table(plan: TeamPlan) -> pd.DataFrame:
    rows, rosters = _rows(plan), plan.backtest.roster_people.values()
    table = _with_common_target(with_clock_times(typical_week(plan.total, rows).round(2)), plan)
    if not rosters:
        return table
    theirs = rows.assign(**{name: _summed(each[name].to_numpy() for each in rosters) for name in ("servers", "people")})
    return with_roster(table, typical_week(plan.total, theirs))


def _outlook(plan: TeamPlan) -> pd.DataFrame:
    """The mean over all customers. Each queue has the pattern of a team of its own, around what the groups give it."""
    together, sums = plan.together, []
    for name, own in plan.alone.items():
        demand = own.forecasts.final
        by_row = np.zeros((len(demand.load), len(FORESEEN)))
        by_row[demand.planned] = outlook(demand, own.table.servers, plan.teams.own.prospects[name], plan.volume)[
            list(FORESEEN)
        ].fillna(0)
        arrivals = together.amounts(name, demand.arrivals)
        sums.append([arrivals * together.laid(name, column) for column in (*by_row.T, np.ones(len(by_row)))])
    *totals, arrivals = np.sum(sums, axis=0)
    table = pd.DataFrame({measure: divide(total, arrivals) for measure, total in zip(FORESEEN, totals, strict=True)})
    rows = _rows(plan)
    table["occupancy"] = np.minimum(rows["offered_load"] * (1 - table["abandon"]) / np.maximum(rows["servers"], 1), 1)
    return table if any(own.forecasts.final.patience for own in plan.alone.values()) else table.assign(abandon=np.nan)


def total_table(plan: TeamPlan) -> pd.DataFrame:
    """`erlang_servers` is the sum over separate teams."""
    rows, demand, (low, high) = _rows(plan).rename(columns={"day": "date"}), plan.total.final, plan.total.arrivals_range
    rows.insert(4, "arrivals_low", plan.volume * low)
    rows.insert(5, "arrivals_high", plan.volume * high)
    unrounded = _summed(plan.people_unrounded(*each) for each in plan.teams.own.tables.items())
    rows.insert(8, "people_unrounded", up_to_hundredths(unrounded))
    rows = with_clock_times(rows).round(2).join(_outlook(plan).round(4).round({"customer_wait": 1}))
    erlang = _summed(
        plan.together.laid(name, own.recommendation.final["erlang"].unlimited().servers)
        for name, own in plan.alone.items()
    )
    rows = _with_common_target(rows, plan).assign(
        handle_time=demand.mean_service.round(1), erlang_servers=erlang.astype(int)
    )
    return rows[demand.planned].reset_index(drop=True)


def groups_table(plan: TeamPlan) -> pd.DataFrame:
    """A row for every group in every open interval."""
    tables, is_open = plan.teams.own.tables, plan.total.final.planned_lengths > 0
    rows = with_clock_times(_rows(plan)).rename(columns={"day": "date"})[["date", "start", "end"]]
    parts = [
        rows.assign(group=group, servers=tables[group].servers, people=people)[is_open]
        for group, people in plan.people(tables).items()
    ]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def team_tables(plan: TeamPlan) -> dict[str, pd.DataFrame]:
    """By file name."""

    def by_queue(make: Callable[[Plan], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat([make(own).assign(queue=name) for name, own in plan.queues.items()], ignore_index=True)

    observed = [observed_table(each).assign(queue=name) for name, each in what_was_had(plan).items()]
    tables = {
        "plan.csv": _week_table(plan),
        "dated.csv": total_table(plan),
        "groups.csv": groups_table(plan),
        "expected.csv": by_queue(expected_table),
        "backtest.csv": by_queue(backtest_table),
        "backtest_days.csv": by_queue(days_table),
        "fit.csv": pd.concat(
            fit_table(own, plan.checks.of_queue(name)).assign(queue=name) for name, own in plan.alone.items()
        ),
        "observed.csv": pd.concat(observed or [observed_table(None).assign(queue="")]),
    }
    if plan.shifts:
        rosters = plan.shifts.by_group.items()
        tables["shifts.csv"] = pd.concat(
            _with_common_target(own.roster.table(), plan).assign(group=group) for group, own in rosters
        )
    return tables
