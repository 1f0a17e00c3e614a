"""What is drawn for a plan: its figures, and the charts of its page. Drawing is slow, so it comes in parts."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import matplotlib as mpl

from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.plan import Plan
from peakstaff.reports.pages import Charts
from peakstaff.reports.plans.drawing import backtest, demand, observed, staffing
from peakstaff.reports.plans.overview import option_number
from peakstaff.reports.plans.tables import real_waits
from peakstaff.reports.sheets import Panel, Sheet, lay_out
from peakstaff.reports.style import Picture, house_style, png_of, print_pages
from peakstaff.reports.wording.subjects import about

PAGE_INCHES, HALF_PAGE_INCHES, PHONE_INCHES = 8.5, 5.2, 3.7  # the widths of a chart


def chart(panel: Panel, inches: float = PAGE_INCHES) -> dict[str, str]:
    """The addresses of a `wide` and a `narrow` image. A chart is drawn twice so that its text is legible on a phone."""
    sources = {}
    with house_style():
        for name, width in {"wide": inches, "narrow": PHONE_INCHES}.items():
            height = 2.3 if inches == PAGE_INCHES else 1.5
            (page,) = lay_out("", [Sheet([replace(panel, title="")], panel_height=height, inches=width)])
            sources[name] = f"data:image/png;base64,{base64.b64encode(png_of(page, 180)).decode()}"
    return sources


@dataclass(frozen=True)
class Drawings:
    sheets: dict[str, list[Sheet]]  # of each figure; one with none is left out
    panels: dict[str, Panel] = field(default_factory=dict)  # of each chart, under the name that the page asks for
    chart_inches: float = PAGE_INCHES

    def pictures(self) -> dict[str, Picture]:
        with house_style(), mpl.rc_context({"pdf.fonttype": 3}):  # only journals need TrueType, which is slow to embed
            return {name: print_pages(lay_out("", sheets)) for name, sheets in self.sheets.items() if sheets}

    def charts(self) -> Charts:
        return {name: chart(panel, self.chart_inches) for name, panel in self.panels.items()}


def _titled(queue: str, panel: Panel) -> Panel:
    return replace(panel, title=about(queue, panel.title))


def of_demand(forecasts: Mapping[str, Forecasts], volume: float) -> Drawings:
    """Draw each queue's forecast and burstiness. An only queue also gets the shape of its days."""
    panels, first = {}, next(iter(forecasts.values()))
    for name, each in forecasts.items():
        panel = demand.forecast_panel if each.basis.is_real else demand.shape_panel
        panels[f"forecast {name}"] = _titled(name, panel(each, volume))
    if len(forecasts) == 1 and first.basis.is_real:
        panels["shape"] = demand.shape_panel(first, volume)
    sheets = {
        "demand": [Sheet([panel]) for panel in panels.values()]
        if len(forecasts) == 1
        else [Sheet([*panels.values()], 2)],
        "burstiness": [Sheet([_titled(name, demand.burstiness_panel(each)) for name, each in forecasts.items()], 2)],
    }
    return Drawings(sheets, panels, PAGE_INCHES if len(forecasts) == 1 else HALF_PAGE_INCHES)


def of_staffing(plans: Sequence[Plan]) -> Drawings:
    """Draw the typical week, the backtest and any backlog."""
    first, charts = plans[0], {}
    if len(first.groups) > 1:
        week, charts["busiest day"] = staffing.people_by_group_panels(first)
    else:
        week = staffing.servers_by_method_panels(first)
    backlogs = {
        f"backlog {option_number(plans, plan)} {name}": _titled(name, staffing.backlog_panel(queue))
        for plan in plans
        for name, queue in plan.queues.items()
        if queue.backlog is not None
    }
    tests = [
        _titled(name, panel(queue))
        for plan in plans
        for name, queue in plan.queues.items()
        for panel in (backtest.over_time_panel, backtest.cost_panel, backtest.through_day_panel)
    ]
    sheets = {
        "plan": [Sheet(week, 3, 2.6)],
        "backtest": [Sheet(tests, 3)],
        "backlog": [Sheet(list(backlogs.values()), 1)] if backlogs else [],
    }
    return Drawings(sheets, charts | backlogs)


def of_results(plans: Sequence[Plan]) -> Drawings:
    """Draw the real waits, and each queue's results over the days of the backtest."""
    waits = {
        f"{kind} {name}": _titled(name, panel(each))
        for name, each in real_waits(plans[0]).items()
        for kind, panel in (("by day", observed.by_day_panel), ("by time", observed.by_time_panel))
    }
    over_time = {
        f"over time {option_number(plans, plan)} {name}": backtest.over_time_panel(queue)
        for plan in plans
        for name, queue in plan.queues.items()
    }
    sheet = Sheet(list(waits.values()), 2 if len(waits) > 2 else 1) if waits else observed.no_waits_sheet()
    return Drawings({"observed": [sheet]}, waits | over_time)
