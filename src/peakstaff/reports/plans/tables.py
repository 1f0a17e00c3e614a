"""A plan's tables, as planners read them."""

from collections.abc import Sequence

import pandas as pd

from peakstaff.model.week import clock
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.plan import Plan
from peakstaff.planning.shifts.shift_plan import COVERING, ERLANG_COVERING, SHIFTS
from peakstaff.planning.typical_week import plan_rows, typical_week
from peakstaff.staffing.load_profile import ceiling


def _with_target(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    return rows.assign(target=plan.target.measure, alpha=plan.target.value).reset_index(drop=True)


def _with_clock_times(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=rows["start"].map(clock), end=rows["end"].map(clock))


def week_table(plan: Plan) -> pd.DataFrame:
    """With a roster, `servers` is the roster's mean and the plan moves to `recommended`."""
    week = typical_week(plan.forecasts, plan.recommendation).round(2)
    week.insert(5, "people", plan.people(week["servers"].to_numpy()))
    table, roster = _with_target(_with_clock_times(week), plan), plan.backtest.roster
    if roster is None:
        return table
    servers, people = roster["servers"].round(2), ceiling(roster["people"].to_numpy())
    return table.assign(
        recommended=table["servers"], servers=servers if (servers % 1).any() else servers.astype(int), people=people
    )


def dated_table(plan: Plan) -> pd.DataFrame:
    """The recommended plan for each date. A forecast without dates has its own day names in their place."""
    rows = plan_rows(plan.forecasts, plan.recommendation).rename(columns={"day": "date"})
    low, high = plan.forecasts.arrivals_range
    rows.insert(4, "arrivals_low", plan.volume * low)
    rows.insert(5, "arrivals_high", plan.volume * high)
    rows.insert(7, "people", plan.people(plan.table.servers))
    rows.insert(8, "people_unrounded", plan.table.unrounded / (1 - plan.employment.shrinkage))
    rows = _with_clock_times(rows[plan.forecasts.final.planned]).round(2).reset_index(drop=True)
    return _with_target(rows.join(plan.backtest.outlook.round(4).round({"customer_wait": 1})), plan)


def backtest_table(plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame([score.row for score in plan.scores.values()])
    table.insert(table.columns.get_loc("forecast_error"), "paid_hours", list(map(plan.paid_hours, plan.scores)))
    for method in (COVERING, ERLANG_COVERING) if plan.shifts else ():
        assert plan.shifts
        score = plan.shifts.scores[method]
        columns = [f"{method}_achieved", f"{method}_paid_hours"]
        table.loc[table["method"] == SHIFTS, columns] = score.achieved.value, score.paid_hours
    last = list(plan.scores[plan.method].row)
    last = last[last.index("ordinary_achieved") :]
    return table[[*table.columns.drop(last), *last]]


def days_table(plan: Plan) -> pd.DataFrame:
    """Simulated days have no real dates, so there are no rows for them."""
    days = pd.concat([score.days for score in plan.scores.values()]).drop(columns="weight")
    return days if plan.forecasts.basis.is_real else days[:0]


def fit_table(findings: Findings) -> pd.DataFrame:
    estimates = findings.estimates | {f"dispersion_{point.window}s": point.index for point in findings.dispersion}
    rows = [(quantity, *estimate) for quantity, estimate in estimates.items()]
    return pd.DataFrame(rows, columns=["quantity", "value", "low", "high"])


def plan_tables(plans: Sequence[Plan]) -> dict[str, pd.DataFrame]:
    """By file name, with the rows of one target after another."""
    makers = {
        "plan.csv": week_table,
        "dated.csv": dated_table,
        "backtest.csv": backtest_table,
        "backtest_days.csv": days_table,
    }
    tables = {name: pd.concat(map(make, plans)) for name, make in makers.items()}
    if shifts := [_with_target(plan.shifts.roster.table(), plan) for plan in plans if plan.shifts]:
        tables["shifts.csv"] = pd.concat(shifts)
    return tables | {"fit.csv": fit_table(plans[0].forecasts.findings)}
