"""The four figures of a plan: demand, burstiness, the plan and its backtest."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator, NullLocator, PercentFormatter

from peakstaff.model.arrays import Floats
from peakstaff.model.system import WAITS
from peakstaff.model.week import DAY, HOUR, clock, span
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.expected_demand import ExpectedDemand
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, DASHES, INK, MARKERS, line_styles
from peakstaff.reports.wording import METHOD_NAMES, amount, measure_name

MOST_DAY_TYPES = 7
_METHODS = ("recommended", "poisson", "erlang", "roster")


def _look(method: str) -> dict[str, Any]:
    return {"color": COLOURS[_METHODS.index(method)], "label": METHOD_NAMES[method]}


def _day_types(demand: ExpectedDemand) -> list[int]:
    return np.unique(demand.intervals.kinds)[:MOST_DAY_TYPES].tolist()


def _day_name(demand: ExpectedDemand, kind: int) -> str:
    return {"all": "Every day"}.get(demand.day_names[kind], demand.day_names[kind])


def _clock_axis(axes: Axes, demand: ExpectedDemand) -> None:
    first, last = demand.intervals.starts.min(), demand.intervals.ends.max()
    axes.xaxis.set_major_locator(
        MultipleLocator(HOUR * next(n for n in (1, 2, 3, 4, 6) if last - first <= 5 * n * HOUR))
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: clock(seconds)))
    axes.set_xlim(first, last)
    axes.set_ylim(bottom=0)


def _steps(axes: Axes, demand: ExpectedDemand, kind: int, values: Any, **style: Any) -> None:
    """One day's rows as steps that fall to 0 in closed hours."""
    own = demand.intervals.kinds == kind
    starts = demand.intervals.starts[own]
    edges = np.union1d(starts, demand.intervals.ends[own])
    heights = np.zeros(len(edges))
    heights[edges.searchsorted(starts)] = values[own]
    axes.plot(edges, np.append(heights[:-1], heights[-2]), drawstyle="steps-post", **style)


def demand_sheet(demand: ExpectedDemand, volume: float) -> Sheet:
    def by_time(axes: Axes) -> None:
        kinds = _day_types(demand)
        for kind, style in zip(kinds, line_styles(len(kinds), ordered=False), strict=True):
            hourly = volume * demand.arrivals / demand.intervals.lengths * HOUR
            _steps(axes, demand, kind, hourly, label=_day_name(demand, kind), linewidth=1.2, **style)
        _clock_axis(axes, demand)

    def by_day(axes: Axes) -> None:
        training = demand.findings.training_volume
        assert training and training.trend is not None
        axes.plot(training.dates, training.observed, ".", color="#999999", markersize=4, label="training day")
        if held_out := demand.findings.held_out_volume:
            axes.plot(held_out.dates, held_out.observed, "x", color=COLOURS[1], markersize=4, label="held-out day")
        axes.plot(training.dates, training.trend, color=INK, linewidth=1.8, label="trend")
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2, maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))

    panels = [Panel("Expected arrivals", by_time, "Time of day", "Arrivals an hour")]
    if demand.findings.training_volume:
        panels.append(Panel("Daily volume, allowing for the weekday", by_day, "", "Share of the level planned for"))
    return Sheet(panels, panel_height=3.4)


def burstiness_sheet(demand: ExpectedDemand) -> Sheet:
    def measured(axes: Axes) -> None:
        windows, value, low, high = np.array([(point.window, *point.index) for point in demand.findings.dispersion]).T
        axes.plot(windows, value, marker="o", markersize=4, color=COLOURS[0], label="your arrivals, with 95% range")
        axes.fill_between(windows, low, np.minimum(high, 100 * value), color=COLOURS[0], alpha=0.2, linewidth=0)
        axes.axvline(demand.service.mean, color=COLOURS[1], linestyle=":", linewidth=1.4, label="one service")
        axes.set_xscale("log")
        if value.min() > 0 and value.max() > 5:
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
        ticks = [
            tick for tick in (15, 60, 300, 900, HOUR, 4 * HOUR, DAY) if tick >= min(windows[0], demand.service.mean)
        ]
        axes.set_xticks(ticks, ["a day" if tick == DAY else span(tick) for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")

    def assumed(axes: Axes) -> None:
        _steps(axes, demand, _day_types(demand)[0], demand.arrival_scv, color=COLOURS[0], linewidth=2, label="assumed")
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")
        _clock_axis(axes, demand)

    if demand.arrival_scv is not None:
        return Sheet([Panel("Burstiness given with the forecast", assumed, "Time of day", "Variance over mean")])
    return Sheet([Panel("How much arrivals vary between like days", measured, "Counted over", "Variance over mean")])


def plan_sheet(demand: ExpectedDemand, backtest: Backtest) -> Sheet:
    staffing: dict[str, Any] = dict(backtest.plans.servers)
    if backtest.roster is not None:
        staffing["roster"] = backtest.roster

    def draw(axes: Axes, kind: int) -> None:
        for method, servers in staffing.items():
            dashes, width = DASHES[_METHODS.index(method)], 1.8 if method == "recommended" else 1.0
            _steps(axes, demand, kind, servers, linestyle=dashes, linewidth=width, **_look(method))
        _steps(axes, demand, kind, backtest.plans.volume * demand.load, color="#999999", label="Work on hand")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        _clock_axis(axes, demand)

    panels = [
        Panel(_day_name(demand, kind), partial(draw, kind=kind), "", "Servers", "servers")
        for kind in _day_types(demand)
    ]
    return Sheet(panels, 3, 2.6)


def _against_target(axes: Axes, backtest: Backtest) -> None:
    target = backtest.plans.target
    axes.axhline(target.value, color=INK, linestyle="--", linewidth=0.9, label="target")
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g} s" if target.measure in WAITS else f"{100 * value:g}%")
    )
    if target.measure != "service_level":
        axes.set_ylim(bottom=0)


def _cost(axes: Axes, backtest: Backtest) -> None:
    for row in backtest.table.to_dict("records"):
        if np.isfinite(row["achieved"]):
            reach = np.nan_to_num([[row["achieved"] - row["low"]], [row["high"] - row["achieved"]]])
            marker = MARKERS[_METHODS.index(row["method"])]
            axes.errorbar(row["staff_hours"], row["achieved"], reach, fmt=marker, capsize=3, **_look(row["method"]))
    axes.margins(x=0.15, y=0.1)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    _against_target(axes, backtest)


def _over(axes: Axes, backtest: Backtest, x: Floats, values: dict[str, Floats], demand: ExpectedDemand | None) -> None:
    for method, own in values.items():
        shown = np.where(np.isfinite(own), own, np.nan)
        style = {"linestyle": DASHES[_METHODS.index(method)], "linewidth": 1.4, **_look(method)}
        if demand:  # no line across closed hours
            gaps = np.flatnonzero(np.diff(x) > 1.01 * demand.intervals.lengths.max()) + 1
            axes.plot(np.insert(x, gaps, np.nan), np.insert(shown, gaps, np.nan), **style)
        else:
            axes.plot(x, np.sort(shown), **style)
    if demand:
        _clock_axis(axes, demand)
    else:
        axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    _against_target(axes, backtest)


def backtest_sheet(demand: ExpectedDemand, backtests: Sequence[Backtest]) -> Sheet:
    starts, first = np.unique(demand.intervals.starts, return_index=True)
    middles = starts + demand.intervals.lengths[first] / 2
    panels = []
    for each in backtests:
        target = each.plans.target
        name = measure_name(target.measure, each.answer_within)
        ranks = np.linspace(0, 1, len(each.by_day["recommended"]))
        panels += [
            Panel(
                f"Result for the cost, target {amount(target.measure, target.value)}",
                partial(_cost, backtest=each),
                "Staff hours a day",
                name,
            ),
            Panel(
                "Through the day",
                partial(_over, backtest=each, x=middles, values=each.by_time, demand=demand),
                "Time of day",
            ),
            Panel(
                "From day to day",
                partial(_over, backtest=each, x=ranks, values=each.by_day, demand=None),
                "Days, from lowest to highest",
            ),
        ]
    return Sheet(panels, 3)
