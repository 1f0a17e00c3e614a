"""The columns of a queue's backtest tab, which has a row for each method."""

from peakstaff.planning.plan import QueueResult
from peakstaff.reports.plans.comparisons import other_measures
from peakstaff.reports.plans.tables import backtest_table
from peakstaff.reports.plans.tabs.book import SHARE, TENTHS, TEXT, WHOLE, Column, measure_column
from peakstaff.reports.wording.measures import METHOD_NAMES

_RANGES = {
    "low": "Long run, 95% range: from",
    "high": "Long run, 95% range: to",
    "plan_low": "One plan, 4 times in 5: from",
    "plan_high": "One plan, 4 times in 5: to",
}


def backtest_columns(queue: QueueResult) -> list[Column]:
    table, target = backtest_table(queue), queue.target
    columns: list[Column] = [
        ("Method", table["method"].map(METHOD_NAMES), TEXT),
        measure_column(target.measure, table["alpha"], target, "Target"),
        measure_column(target.measure, table["achieved"], target),
        *(measure_column(target.measure, table[end], target, heading) for end, heading in _RANGES.items()),
        ("Paid hours a day", table["paid_hours"], TENTHS),
        ("Hours serving a day", table["staff_hours"], TENTHS),
        ("Hours serving, if exactly on target", table["hours_at_target"], TENTHS),
        ("Error of a day's forecast", table["forecast_error"], SHARE),
        ("Days", table["days"], WHOLE),
        ("Days on target", table["days_on_target"], SHARE),
        *(measure_column(name, table[name], target) for name in other_measures(queue)),
    ]
    if table["overtime_hours"].any():
        columns.append(("Of the hours a day, overtime", table["overtime_hours"], TENTHS))
    if queue.forecasts.surges:
        columns.append(measure_column(target.measure, table["ordinary_achieved"], target, "Without surges"))
    return columns
