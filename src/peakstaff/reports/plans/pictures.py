"""What is drawn for a plan: its figures, and the charts of its page."""

import base64
import io
from collections.abc import Sequence
from dataclasses import replace

from peakstaff.planning.observed.check import Observed
from peakstaff.planning.plan import Plan
from peakstaff.reports.pages import Charts
from peakstaff.reports.plans import backtest_figures, figures, observed_figures
from peakstaff.reports.sheets import Panel, Sheet, lay_out
from peakstaff.reports.style import Picture, house_style, print_pages

CHART_WIDTHS = {"wide": 8.5, "narrow": 3.7}  # inches; each chart is drawn twice, so that its text stays legible


def printed(sheets: dict[str, list[Sheet]]) -> dict[str, Picture]:
    with house_style():
        return {name: print_pages(lay_out("", own)) for name, own in sheets.items()}


def plan_pictures(plans: Sequence[Plan]) -> dict[str, Picture]:
    sheets = {
        "demand": figures.demand_sheets(plans[0]),
        "burstiness": [figures.burstiness_sheet(plans[0])],
        "plan": [figures.plan_sheet(plans[0])],
        "backtest": [backtest_figures.backtest_sheet(plans)],
        "observed": observed_figures.observed_sheets(plans[0].backtest.observed),
    }
    if waiting := [Sheet([figures.backlog_panel(plan)]) for plan in plans if plan.target.allows_backlog]:
        sheets["backlog"] = waiting
    return printed(sheets)


def chart(panel: Panel) -> dict[str, str]:
    """The address of its image, for each of CHART_WIDTHS."""
    sources = {}
    with house_style():
        for name, inches in CHART_WIDTHS.items():
            png = io.BytesIO()
            lay_out("", [Sheet([replace(panel, title="")], panel_height=2.3, inches=inches)])[0].savefig(png, dpi=180)
            sources[name] = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return sources


def observed_panels(known: Observed | None, key: object) -> dict[str, Panel]:
    if not known:
        return {}
    return {
        f"by day {key}": observed_figures.by_day_panel(known),
        f"by time {key}": observed_figures.by_time_panel(known),
    }


def outcome_panels(plan: Plan, place: int) -> dict[str, Panel]:
    """Of one target or queue."""
    backlog = {f"backlog {place}": figures.backlog_panel(plan)} if plan.target.allows_backlog else {}
    return {f"over time {place}": backtest_figures.over_time_panel(plan)} | backlog


def plan_charts(plans: Sequence[Plan]) -> Charts:
    first = plans[0]
    panels = {"shape": figures.shape_panel(first)} | observed_panels(first.backtest.observed, 0)
    if first.forecasts.basis.is_real:
        panels["forecast"] = figures.forecast_panel(first)
    for place, plan in enumerate(plans):
        panels |= outcome_panels(plan, place)
    return {name: chart(panel) for name, panel in panels.items()}
