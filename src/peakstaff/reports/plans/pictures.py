"""What is drawn for a plan: its figures, and the charts of its page. Drawing is slow, so it comes in parts."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import matplotlib as mpl

from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.observed.check import Observed
from peakstaff.planning.plan import Plan
from peakstaff.reports.pages import Charts
from peakstaff.reports.plans import backtest_figures, figures, observed_figures
from peakstaff.reports.sheets import Panel, Sheet, lay_out
from peakstaff.reports.style import Picture, house_style, png_of, print_pages

CHART_WIDTHS = {"wide": 8.5, "narrow": 3.7}  # inches; each chart is drawn twice, so that its text stays legible


def chart(panel: Panel) -> dict[str, str]:
    """The address of its image, for each of CHART_WIDTHS."""
    sources = {}
    with house_style():
        for name, inches in CHART_WIDTHS.items():
            (page,) = lay_out("", [Sheet([replace(panel, title="")], panel_height=2.3, inches=inches)])
            sources[name] = f"data:image/png;base64,{base64.b64encode(png_of(page, 180)).decode()}"
    return sources


@dataclass(frozen=True)
class Drawings:
    sheets: dict[str, list[Sheet]]  # of each figure; one with none is left out
    panels: dict[str, Panel] = field(default_factory=dict)  # of each chart

    def pictures(self) -> dict[str, Picture]:
        with house_style(), mpl.rc_context({"pdf.fonttype": 3}):  # only journals need TrueType, which is slow to embed
            return {name: print_pages(lay_out("", own)) for name, own in self.sheets.items() if own}

    def charts(self) -> Charts:
        return {name: chart(panel) for name, panel in self.panels.items()}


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


def of_demand(forecasts: Forecasts, volume: float) -> Drawings:
    panels = figures.demand_panels(forecasts, volume)
    demand = [Sheet([panel]) for panel in panels.values()]
    return Drawings({"demand": demand, "burstiness": [figures.burstiness_sheet(forecasts)]}, panels)


def of_staffing(plans: Sequence[Plan]) -> Drawings:
    sheets = {
        "plan": [figures.plan_sheet(plans[0])],
        "backtest": [backtest_figures.backtest_sheet(plans)],
        "backlog": [Sheet([figures.backlog_panel(plan)]) for plan in plans if plan.target.allows_backlog],
    }
    return Drawings(sheets)


def of_results(plans: Sequence[Plan]) -> Drawings:
    known = plans[0].backtest.observed
    panels = observed_panels(known, 0)
    for place, plan in enumerate(plans):
        panels |= outcome_panels(plan, place)
    return Drawings({"observed": observed_figures.observed_sheets(known)}, panels)
