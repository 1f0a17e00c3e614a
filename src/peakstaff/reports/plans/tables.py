"""A plan's tables, as planners read them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Floats
from peakstaff.model.week import clock
from peakstaff.planning.observed.check import Check, Observed
from peakstaff.planning.plan import Plan
from peakstaff.planning.shifts.shift_plan import COVERING, ERLANG_COVERING, SHIFTS
from peakstaff.planning.typical_week import plan_rows, typical_week


def _with_target(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    return rows.assign(target=plan.target.measure, alpha=plan.target.value).reset_index(drop=True)


def up_to_hundredths(people: Floats) -> Floats:
    return np.ceil(100 * people - 1e-7).astype(np.int64) / 100


def with_clock_times(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=rows["start"].map(clock), end=rows["end"].map(clock))


def week_table(plan: Plan) -> pd.DataFrame:
    rows = plan_rows(plan.forecasts, plan.recommendation)
    rows.insert(5, "people", plan.people(plan.table))
    week = typical_week(plan.forecasts, rows).round(2)
    table, roster = _with_target(with_clock_times(week), plan), plan.backtest.roster
    return table if roster is None else with_roster(table, roster)


def with_roster(table: pd.DataFrame, roster: pd.DataFrame) -> pd.DataFrame:
    """`servers` is then the roster's mean, and the plan moves to `recommended`."""
    servers, people = roster["servers"].round(2), np.ceil(roster["people"].round(9))
    whole = int if servers.notna().all() else "Int64"  # which leaves the cell empty where the roster says nothing
    servers = servers if (servers % 1).any() else servers.astype(whole)
    return table.assign(recommended=table["servers"], servers=servers, people=people.astype(whole))


def dated_table(plan: Plan) -> pd.DataFrame:
    """The recommended plan for each date. A forecast without dates has its own day names in their place."""
    rows = plan_rows(plan.forecasts, plan.recommendation).rename(columns={"day": "date"})
    low, high = plan.forecasts.arrivals_range
    rows.insert(4, "arrivals_low", plan.volume * low)
    rows.insert(5, "arrivals_high", plan.volume * high)
    rows.insert(7, "people", plan.people(plan.table))
    rows.insert(8, "people_unrounded", up_to_hundredths(plan.people_unrounded(plan.table)))
    demand, erlang = plan.forecasts.final, plan.recommendation.final["erlang"].unlimited().servers
    rows = with_clock_times(rows[demand.planned]).round(2).reset_index(drop=True)
    rows = _with_target(rows.join(plan.recommendation.outlook.round(4).round({"customer_wait": 1})), plan)
    return rows.assign(handle_time=demand.mean_service[demand.planned].round(1), erlang_servers=erlang[demand.planned])


def expected_table(plan: Plan) -> pd.DataFrame:
    """Of the shifts if the plan has them, and else of its table."""
    prospect, (low, high) = plan.prospect, plan.prospect.usual_range
    row = {"target": plan.target.measure, "alpha": plan.target.value}
    row |= {"expected": prospect.expected, "expected_low": low, "expected_high": high, "chance": prospect.chance}
    return pd.DataFrame([row | {"confidence": plan.recommendation.goal.confidence, "method": plan.method}])


def backtest_table(plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame([score.row for score in plan.scores.values()])
    table.insert(table.columns.get_loc("forecast_error"), "paid_hours", list(map(plan.paid_hours, plan.scores)))
    for method in (COVERING, ERLANG_COVERING) if plan.shifts else ():
        assert plan.shifts
        score = plan.shifts.scores[method]
        columns = [f"{method}_achieved", f"{method}_paid_hours"]
        table.loc[table["method"] == SHIFTS, columns] = score.achieved.value, score.paid_hours + score.overtime_hours
    last = list(plan.scores[plan.method].row)
    last = last[last.index("ordinary_achieved") :]
    return table[[*table.columns.drop(last), *last]]


def days_table(plan: Plan) -> pd.DataFrame:
    """Simulated days have no real dates, so there are no rows for them."""
    days = pd.concat([score.days for score in plan.scores.values()]).drop(columns="weight")
    return days if plan.forecasts.basis.is_real else days[:0]


def observed_table(observed: Observed | None) -> pd.DataFrame:
    """It has no rows if the file shows nothing of waits."""
    columns = ["date", "arrivals", "present_hours", "observed", "modelled", "held_out", "measure"]
    if not observed:
        return pd.DataFrame(columns=columns)
    return observed.days.assign(measure=observed.target.measure)[columns].round({"arrivals": 2, "present_hours": 2})


def fit_table(plan: Plan, check: Check | None) -> pd.DataFrame:
    findings = plan.forecasts.findings
    estimates = findings.estimates | {f"dispersion_{point.window}s": point.index for point in findings.dispersion}
    if check:
        estimates["away"] = check.away
        estimates |= {"paused": Estimate(check.paused)} if check.paused else {}
    rows = [(quantity, *estimate) for quantity, estimate in estimates.items()]
    return pd.DataFrame(rows, columns=["quantity", "value", "low", "high"])


def plan_tables(plans: Sequence[Plan]) -> dict[str, pd.DataFrame]:
    """By file name, with the rows of one target after another."""
    makers = {
        "plan.csv": week_table,
        "dated.csv": dated_table,
        "expected.csv": expected_table,
        "backtest.csv": backtest_table,
        "backtest_days.csv": days_table,
    }
    tables = {name: pd.concat(map(make, plans)) for name, make in makers.items()}
    if shifts := [_with_target(plan.shifts.roster.table(), plan) for plan in plans if plan.shifts]:
        tables["shifts.csv"] = pd.concat(shifts)
    return tables | {
        "fit.csv": fit_table(plans[0], plans[0].check),
        "observed.csv": observed_table(plans[0].backtest.observed),
    }
