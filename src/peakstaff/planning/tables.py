"""A plan's tables, as planners read them."""

from collections.abc import Sequence

import pandas as pd

from peakstaff.model.notation import counted
from peakstaff.model.week import clock
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.expected_demand import Forecasts
from peakstaff.planning.findings import Findings
from peakstaff.planning.formulas import people_needed
from peakstaff.planning.scores import FEWEST_PLANS
from peakstaff.planning.typical_week import plan_rows, typical_week
from peakstaff.staffing.load_profile import ceiling


def _with_clock_times(rows: pd.DataFrame, backtest: Backtest) -> pd.DataFrame:
    times = {edge: rows[edge].map(clock) for edge in ("start", "end")}
    return rows.assign(**times, target=backtest.target.measure, alpha=backtest.target.value).reset_index(drop=True)


def plan_table(forecasts: Forecasts, backtest: Backtest, shrinkage: float) -> pd.DataFrame:
    """The typical week. With a roster, `servers` is the roster's mean and the plan moves to `recommended`."""
    week = typical_week(forecasts, backtest.plans).round(2)
    week.insert(5, "people", people_needed(week["servers"].to_numpy(), shrinkage))
    table = _with_clock_times(week, backtest)
    if backtest.roster is None:
        return table
    servers, people = backtest.roster[0].round(2), ceiling(backtest.roster[1])
    return table.assign(
        recommended=table["servers"], servers=servers if (servers % 1).any() else servers.astype(int), people=people
    )


def dated_table(forecasts: Forecasts, backtest: Backtest, shrinkage: float) -> pd.DataFrame:
    """The recommended plan for each date. A forecast without dates has its own day names in their place."""
    rows, volume = plan_rows(forecasts, backtest.plans).rename(columns={"day": "date"}), backtest.plans.brief.volume
    low, high = forecasts.arrivals_range
    rows.insert(4, "arrivals_low", volume * low)
    rows.insert(5, "arrivals_high", volume * high)
    rows.insert(7, "people", people_needed(rows["servers"].to_numpy(), shrinkage))
    return _with_clock_times(rows[forecasts.final.planned].round(2), backtest)


def backtest_table(backtest: Backtest, shrinkage: float) -> pd.DataFrame:
    table = backtest.table.copy()
    paid = [backtest.paid_hours(method, shrinkage) for method in table["method"]]
    table.insert(table.columns.get_loc("forecast_error"), "paid_hours", paid)
    return table


def backtest_days(forecasts: Forecasts, backtest: Backtest) -> pd.DataFrame:
    """Simulated days have no real dates, so there are no rows for them."""
    days = backtest.days.drop(columns="weight")
    return days if forecasts.is_from_history else days[:0]


def fit_table(findings: Findings) -> pd.DataFrame:
    estimates = findings.estimates | {f"dispersion_{point.window}s": point.index for point in findings.dispersion}
    rows = [(quantity, *estimate) for quantity, estimate in estimates.items()]
    return pd.DataFrame(rows, columns=["quantity", "value", "low", "high"])


def remarks(forecasts: Forecasts, backtests: Sequence[Backtest]) -> tuple[list[str], list[str]]:
    """The notes on what was read and assumed, and the warnings."""
    first = backtests[0]
    notes, warnings = list(forecasts.findings.notes), list(forecasts.findings.warnings)
    if (volume := first.plans.brief.volume) != 1:
        notes.append(f"Demand is multiplied by {volume:g}, in the plan and in the backtest.")
    if volume <= 0.5:
        warnings.append(f"`volume` cuts demand to {volume:.0%}; for growth by that much, write +{volume:.0%}.")
    for each in backtests:
        notes += each.plans.notes
        warnings += each.plans.warnings
    if forecasts.basis == "held-out days" and (plans := first.table["plans"].iloc[0]) < FEWEST_PLANS:
        notes.append(
            f"The backtest holds {counted(plans, 'whole plan')}: too few to tell how much one plan's result varies, "
            f"which takes {FEWEST_PLANS}."
        )
    if first.roster is not None and not first.roster[0].all():
        empty = typical_week(forecasts, first.plans)[first.roster[0] == 0]
        when = f"{empty['day'].iloc[0]} {clock(empty['start'].iloc[0])}"
        warnings.append(f"The roster has nobody in {len(empty)} open interval(s), the first being {when}.")
    return [*notes, *first.notes], list(dict.fromkeys([*warnings, *first.warnings]))
