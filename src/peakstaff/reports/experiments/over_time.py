"""`kind: time`: columns of the time series, a line for each cell."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from peakstaff.analysis.columns import TIME_VALUES
from peakstaff.analysis.selection import describe, group, value_of, varying
from peakstaff.model.arrays import Floats
from peakstaff.reports.experiments.facets import Row, choose_lines, panel_title, split, styles
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import INK, legend_label

Series = Callable[[int, Sequence[str]], Mapping[str, Floats]]  # the columns behind a row of the summary, by its place
MOST_POINTS = 4000
SHARES = ("pod", "customer_pod", "service_level", "abandon")
STAFFING = ("servers", "offered_load", "arrival_rate", "rho", "extra_servers")  # these have no noise
AVERAGED_SHARE = 1 / 48  # of the times shown


def last_cycles(t: Floats, values: Sequence[Floats]) -> tuple[float, float]:
    """Staffing repeats, and three cycles can be read where fifteen cannot."""
    for curve in values:
        rising = np.flatnonzero((curve[:-1] < curve.mean()) & (curve[1:] >= curve.mean()))
        if len(rising) > 5:
            return t[rising[-4]], t[rising[-1]]
    return 0.0, t[-1]


def _draw_averaged(axes: Axes, t: Floats, values: Floats, label: str, style: Any) -> None:
    """Noisy lines about one target would hide each other, but their moving averages do not."""
    axes.plot(t, values, color=style["color"], linewidth=0.5, alpha=0.2)
    averages = pd.Series(values).rolling(max(round(len(t) * AVERAGED_SHARE), 1), center=True).mean()
    axes.plot(t, averages, label=label, linewidth=1.5, zorder=3, **style)
    axes.plot([], [], color=INK, alpha=0.2, label="before averaging")


def _draw(
    axes: Axes, *, panel: Sequence[Row], y: str, series: Series, lines: Sequence[str], style: Any, between: Any
) -> None:
    extra = {"pod": ["pod_low", "pod_high"], "servers": ["offered_load"]}.get(y, [])
    is_crowded = y not in STAFFING and len(group(panel, ["target", "alpha"])) < len(panel)
    loads: list[Floats] = []
    for row in panel:
        data = series(row["place"], ["t", y, *extra])
        t = data["t"]
        if not between:
            between = last_cycles(t, [data[name] for name in (*extra, y)]) if y in STAFFING else (0.0, t[-1])
        inside = np.flatnonzero((t >= between[0]) & (t <= between[1]))
        shown = inside[:: len(inside) // MOST_POINTS + 1]
        label, look = legend_label(describe(row, lines)), style[describe(row, lines)]
        values = np.where(np.isfinite(data[y]), data[y], np.nan)[shown]
        if y == "servers":
            axes.plot(t[shown], values, drawstyle="steps-post", label=label or "servers", **look)
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
            if not any(np.array_equal(data["offered_load"], load) for load in loads):
                loads.append(data["offered_load"])
                axes.plot(t[shown], loads[-1][shown], color=INK, linestyle=":", linewidth=1.4, label="offered load")
        elif is_crowded:
            _draw_averaged(axes, t[shown], values, label, look)
        else:
            axes.plot(t[shown], values, label=label, linewidth=1.0 if y in STAFFING else 0.7, **look)
            if extra:
                low, high = (data[name][shown] for name in extra)
                axes.fill_between(t[shown], low, high, color=look["color"], alpha=0.25, linewidth=0)
    for target in {value_of(row, "alpha") for row in panel if row["target"] == y} - {None}:
        axes.axhline(target, color=INK, linestyle="--", linewidth=0.7, label="target")
    axes.set_xlim(*between)
    if y not in STAFFING:
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.0) if y in SHARES else None)


def time_plot(
    rows: Sequence[Row],
    series: Series,
    *,
    y: Sequence[str],
    lines: Sequence[str] | None,
    columns: int | None,
    between: Any,
) -> Sheet:
    lines = [axis for axis in lines or choose_lines(rows) if axis != "target" or "target" not in y]
    style, differing = styles(rows, lines), varying(rows)
    panels = []
    for panel in split(rows, lines):
        for wanted in y:
            column = panel[0]["target"] if wanted == "target" else wanted
            draw = partial(_draw, panel=panel, y=column, series=series, lines=lines, style=style, between=between)
            scale = column if column in SHARES else None
            panels.append(Panel(panel_title(panel, differing), draw, "Time", TIME_VALUES[column], scale))
    facets = [axis for axis in differing if axis not in lines]
    innermost = len(group(rows, facets[-1:]))  # with its values across, rows and columns line up
    aligned = innermost if len(facets) > 1 and 2 <= innermost <= 4 and len(panels) <= 6 * innermost else None
    return Sheet(panels, columns or (len(y) if len(y) > 1 else aligned))
