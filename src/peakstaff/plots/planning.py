"""The four figures of a plan: demand, burstiness, the plan and its backtest."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator, NullLocator, PercentFormatter

from peakstaff.demand.planning.backtest import Backtest
from peakstaff.demand.planning.outlook import Outlook
from peakstaff.demand.week import DAY, HOUR, clock, span
from peakstaff.model.distributions import Floats
from peakstaff.model.system import WAITS
from peakstaff.plots.sheets import Panel, Sheet
from peakstaff.plots.style import COLOURS, DASHES, INK, MARKERS, line_styles
from peakstaff.plots.wording import METHOD_NAMES, amount, measure_name

MOST_DAY_TYPES = 7
_METHODS = ("recommended", "poisson", "erlang", "roster")


def _look(method: str) -> dict[str, Any]:
    return {"color": COLOURS[_METHODS.index(method)], "label": METHOD_NAMES[method]}


def _day_types(outlook: Outlook) -> list[int]:
    return np.unique(outlook.intervals.kinds)[:MOST_DAY_TYPES].tolist()


def _day_name(outlook: Outlook, kind: int) -> str:
    return {"all": "Every day"}.get(outlook.day_names[kind], outlook.day_names[kind])


def _clock_axis(axes: Axes, outlook: Outlook) -> None:
    first, last = outlook.intervals.starts.min(), outlook.intervals.ends.max()
    axes.xaxis.set_major_locator(
        MultipleLocator(HOUR * next(n for n in (1, 2, 3, 4, 6) if last - first <= 5 * n * HOUR))
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: clock(seconds)))
    axes.set_xlim(first, last)
    axes.set_ylim(bottom=0)


def _steps(axes: Axes, outlook: Outlook, kind: int, values: Any, **style: Any) -> None:
    """One day's rows as steps that fall to 0 in closed hours."""
    own = outlook.intervals.kinds == kind
    starts = outlook.intervals.starts[own]
    edges = np.union1d(starts, outlook.intervals.ends[own])
    heights = np.zeros(len(edges))
    heights[edges.searchsorted(starts)] = values[own]
    axes.plot(edges, np.append(heights[:-1], heights[-2]), drawstyle="steps-post", **style)


def demand_sheet(outlook: Outlook, volume: float) -> Sheet:
    def by_time(axes: Axes) -> None:
        kinds = _day_types(outlook)
        for kind, style in zip(kinds, line_styles(len(kinds), ordered=False), strict=True):
            hourly = volume * outlook.arrivals / outlook.intervals.lengths * HOUR
            _steps(axes, outlook, kind, hourly, label=_day_name(outlook, kind), linewidth=1.2, **style)
        _clock_axis(axes, outlook)

    def by_day(axes: Axes) -> None:
        drift = outlook.findings["drift"]
        axes.plot(drift["dates"], drift["observed"], ".", color="#999999", markersize=4, label="training day")
        if held_out := outlook.findings.get("held_out"):
            axes.plot(
                held_out["dates"], held_out["observed"], "x", color=COLOURS[1], markersize=4, label="held-out day"
            )
        axes.plot(drift["dates"], drift["expected"], color=INK, linewidth=1.8, label="trend")
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2, maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))

    panels = [Panel("Expected arrivals", by_time, "Time of day", "Arrivals an hour")]
    if "drift" in outlook.findings:
        panels.append(Panel("Daily volume, allowing for the weekday", by_day, "", "Share of the level planned for"))
    return Sheet(panels, panel_height=3.4)


def burstiness_sheet(outlook: Outlook) -> Sheet:
    def measured(axes: Axes) -> None:
        curve = outlook.findings["dispersion"]
        windows, value, low, high = (
            np.array([point[key] for point in curve]) for key in ("window", "value", "low", "high")
        )
        axes.plot(windows, value, marker="o", markersize=4, color=COLOURS[0], label="your arrivals, with 95% range")
        axes.fill_between(windows, low, np.minimum(high, 100 * value), color=COLOURS[0], alpha=0.2, linewidth=0)
        axes.axvline(outlook.service.mean, color=COLOURS[1], linestyle=":", linewidth=1.4, label="one service")
        axes.set_xscale("log")
        if value.min() > 0 and value.max() > 5:
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
        ticks = [
            tick for tick in (15, 60, 300, 900, HOUR, 4 * HOUR, DAY) if tick >= min(windows[0], outlook.service.mean)
        ]
        axes.set_xticks(ticks, ["a day" if tick == DAY else span(tick) for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")

    def assumed(axes: Axes) -> None:
        _steps(
            axes, outlook, _day_types(outlook)[0], outlook.arrival_scv, color=COLOURS[0], linewidth=2, label="assumed"
        )
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")
        _clock_axis(axes, outlook)

    if outlook.arrival_scv is not None:
        return Sheet([Panel("Burstiness given with the forecast", assumed, "Time of day", "Variance over mean")])
    return Sheet([Panel("How much arrivals vary between like days", measured, "Counted over", "Variance over mean")])


def plan_sheet(outlook: Outlook, backtest: Backtest) -> Sheet:
    staffing: dict[str, Any] = dict(backtest.plans.servers)
    if backtest.roster is not None:
        staffing["roster"] = backtest.roster

    def draw(axes: Axes, kind: int) -> None:
        for method, servers in staffing.items():
            dashes, width = DASHES[_METHODS.index(method)], 1.8 if method == "recommended" else 1.0
            _steps(axes, outlook, kind, servers, linestyle=dashes, linewidth=width, **_look(method))
        _steps(axes, outlook, kind, backtest.plans.volume * outlook.load, color="#999999", label="Work on hand")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        _clock_axis(axes, outlook)

    panels = [
        Panel(_day_name(outlook, kind), partial(draw, kind=kind), "", "Servers", "servers")
        for kind in _day_types(outlook)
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


def _over(axes: Axes, backtest: Backtest, x: Floats, values: dict[str, Floats], outlook: Outlook | None) -> None:
    for method, own in values.items():
        shown = np.where(np.isfinite(own), own, np.nan)
        style = {"linestyle": DASHES[_METHODS.index(method)], "linewidth": 1.4, **_look(method)}
        if outlook:  # no line across closed hours
            gaps = np.flatnonzero(np.diff(x) > 1.01 * outlook.intervals.lengths.max()) + 1
            axes.plot(np.insert(x, gaps, np.nan), np.insert(shown, gaps, np.nan), **style)
        else:
            axes.plot(x, np.sort(shown), **style)
    if outlook:
        _clock_axis(axes, outlook)
    else:
        axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    _against_target(axes, backtest)


def backtest_sheet(outlook: Outlook, backtests: Sequence[Backtest]) -> Sheet:
    starts, first = np.unique(outlook.intervals.starts, return_index=True)
    middles = starts + outlook.intervals.lengths[first] / 2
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
                partial(_over, backtest=each, x=middles, values=each.by_time, outlook=outlook),
                "Time of day",
            ),
            Panel(
                "From day to day",
                partial(_over, backtest=each, x=ranks, values=each.by_day, outlook=None),
                "Days, from lowest to highest",
            ),
        ]
    return Sheet(panels, 3)
