"""A plan's tables, as planners read them."""

from collections.abc import Sequence

import pandas as pd

from peakstaff.model.notation import counted
from peakstaff.model.system import Target
from peakstaff.model.week import clock, span
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.formulas import people_needed
from peakstaff.planning.recommend import RECOMMENDED
from peakstaff.planning.scores import FEWEST_PLANS
from peakstaff.planning.typical_week import plan_rows, typical_week
from peakstaff.planning.wording import amount, goal_in_words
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
    unrounded = backtest.plans.brief.bounded(forecasts.final, backtest.plans.final.needed[RECOMMENDED])
    rows.insert(8, "people_unrounded", unrounded / (1 - shrinkage))
    rows = rows[forecasts.final.planned].round(2).reset_index(drop=True)
    return _with_clock_times(rows.join(backtest.outlook.round(4).round({"customer_wait": 1})), backtest)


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


def _likely_slip(target: Target) -> str | None:
    """A share that would be an ordinary target if it were turned round."""
    share, opening = amount(target.measure, target.value), f"This plans for {goal_in_words(target)}"
    if target.measure == "service_level" and target.value <= 0.3:
        fix = f"{100 * (1 - target.value):g}/{target.answer_within:g}"
        return f"{opening}, so most wait longer. If only {share} may wait that long, write `target: {fix}` alone."
    if target.measure in ("customer_pod", "pod", "abandon") and target.value >= 0.5:
        wanted = f"{share} answered within {span(target.answer_within)}"
        fix = f"`target: {100 * target.value:g}/{target.answer_within:g}`"
        return f"{opening}, which is not a service level. For {wanted}, write {fix} and remove `alpha`."
    return None


def remarks(forecasts: Forecasts, backtests: Sequence[Backtest]) -> tuple[list[str], list[str]]:
    """The notes on what was read and assumed, and the warnings."""
    first = backtests[0]
    notes, warnings = list(forecasts.findings.notes), list(forecasts.findings.warnings)
    if (volume := first.plans.brief.volume) != 1:
        notes.append(f"Demand is multiplied by {volume:g}, in the plan and in the backtest.")
    if volume <= 0.5:
        warnings.append(f"`volume` cuts demand to {volume:.0%}; for growth by that much, write +{volume:.0%}.")
    warnings[:0] = filter(None, (_likely_slip(each.target) for each in backtests))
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
    for each in backtests:
        notes += each.notes
        warnings += each.warnings
    return list(dict.fromkeys(notes)), list(dict.fromkeys(warnings))
