"""The head counts of a cell's groups over time, stacked."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from peakstaff.analysis.selection import describe, group, varying
from peakstaff.model.schedule import Schedule
from peakstaff.reports.experiments.facets import Row
from peakstaff.reports.experiments.over_time import Series, last_cycles
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, INK, legend_label

HATCHES = ("", "///", "...", "\\\\\\", "xxx")


def _draw(
    axes: Axes, *, queues: Sequence[Row], stretches: Sequence[Row], series: Series, look: Any, between: Any
) -> None:
    t = series(queues[0]["place"], ["t"])["t"]
    load = np.sum([series(row["place"], ["offered_load"])["offered_load"] for row in queues], axis=0)
    start, end = between or last_cycles(t, [load])
    changes = np.unique([start, *(row["start"] for row in stretches if start < row["start"] < end), end])
    below = np.zeros(len(changes))
    for of_group in group(stretches, ["group"]):
        above = below + Schedule.of([row["start"] for row in of_group], [row["servers"] for row in of_group]).at(
            changes
        )
        axes.fill_between(
            changes, below, above, step="post", label=legend_label(of_group[0]["group"]), **look[of_group[0]["group"]]
        )
        below = above
    axes.plot(t, load, color=INK, linestyle=":", linewidth=1.4, label="offered load")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
    axes.set(xlim=(start, end), ylim=(0, 1.08 * max(below.max(), load.max())))


def head_counts_plot(
    chosen: Sequence[Row],
    rows: Sequence[Row],
    series: Series,
    stretches: Sequence[Row],
    columns: int | None,
    between: Any,
) -> Sheet:
    """A panel for each cell that has a `chosen` row. Its load is that of all its `rows`."""
    queues, by_cell = (
        {of_cell[0]["cell"]: of_cell for of_cell in group(table, ["cell"])} for table in (rows, stretches)
    )
    cells = list(dict.fromkeys(row["cell"] for row in chosen))
    names = dict.fromkeys(row["group"] for cell in cells for row in by_cell[cell])
    look = {
        name: {
            "facecolor": (COLOURS[index % len(COLOURS)], 0.55),
            "edgecolor": "white",
            "linewidth": 0,
            "hatch": HATCHES[index % len(HATCHES)],
        }
        for index, name in enumerate(names)
    }
    differing = varying([by_cell[cell][0] for cell in cells], ["interval", "offset"])
    panels = []
    for cell in cells:
        title = describe(by_cell[cell][0], ["method", *differing, "variant"])
        draw = partial(_draw, queues=queues[cell], stretches=by_cell[cell], series=series, look=look, between=between)
        panels.append(Panel(f"{title}\ncost {queues[cell][0]['total_cost']:.4g}", draw, "Time", "Servers", "servers"))
    return Sheet(panels, columns)
