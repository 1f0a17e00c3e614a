"""`kind: targets` and `kind: compare`: window averages, a mark for each cell."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from peakstaff.analysis.columns import ESTIMATED, MEASURE_TITLES, SUMMARY_VALUES
from peakstaff.analysis.selection import describe, group, value_of, varying
from peakstaff.model.arrays import Floats
from peakstaff.reports.experiments.facets import COMPARED, Row, choose_lines, panel_title, split, styles
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import INK, MARKERS, legend_label

_PREFERRED = [axis for axis in COMPARED if axis != "alpha"]


def _reach(rows: Sequence[Row], column: str) -> Floats | None:
    """How far each row's interval reaches below and above its value."""
    if column not in (*ESTIMATED, "achieved", "miss"):
        return None
    measures = [column if column in ESTIMATED else row["target"] for row in rows]
    reach = [(row[m] - row[f"{m}_low"], row[f"{m}_high"] - row[m]) for row, m in zip(rows, measures, strict=True)]
    return np.maximum(np.nan_to_num(np.array(reach).T, posinf=0), 0)


def _draw_targets(axes: Axes, *, panel: Sequence[Row], lines: Sequence[str], style: Any) -> None:
    for line in group(panel, lines):
        line.sort(key=lambda row: row["alpha"])
        label = describe(line[0], lines)
        marker = MARKERS[list(style).index(label) % len(MARKERS)]
        points = [row["alpha"] for row in line], [row["achieved"] for row in line]
        axes.errorbar(
            *points,
            _reach(line, "achieved"),
            marker=marker,
            markersize=4,
            capsize=2,
            label=legend_label(label),
            **style[label],
        )
    targets = [row["alpha"] for row in panel]
    axes.xaxis.set_major_locator(MaxNLocator(6))
    if max(targets) > 100 * min(targets) and all(row["achieved"] > 0 for row in panel):
        axes.loglog()
    ends = 0.9 * min(targets), 1.1 * max(targets)
    axes.plot(ends, ends, color=INK, linewidth=0.7, linestyle=":", zorder=1, label="on target")


def targets_plot(rows: Sequence[Row], *, lines: Sequence[str] | None, columns: int | None) -> Sheet:
    targeted = [row for row in rows if value_of(row, "alpha") is not None]
    if not choose_lines(targeted, ["alpha"]):  # one target makes no line
        shown = "achieved" if len(targeted) == len(rows) else "pod"
        spent = "total_cost" if all(row["queue"] for row in rows) else "mean_servers"
        return compare_plot(rows, y=[shown, spent], lines=lines or choose_lines(rows, _PREFERRED) or ["method"])
    lines = [axis for axis in lines or choose_lines(targeted, _PREFERRED) if axis not in ("alpha", "target")]
    style, differing = styles(targeted, lines), varying(targeted)
    panels = [
        Panel(
            panel_title(panel, differing),
            partial(_draw_targets, panel=panel, lines=lines, style=style),
            "Target",
            MEASURE_TITLES[panel[0]["target"]],
        )
        for panel in split(targeted, lines, within=["alpha"])
    ]
    return Sheet(panels, columns)


def _draw_marks(axes: Axes, *, panel: Sequence[Row], column: str, lines: Sequence[str], style: Any) -> None:
    labels = [describe(row, lines) for row in panel]
    for place, (row, label) in enumerate(zip(panel, labels, strict=True)):
        if np.isfinite(row[column]):
            axes.errorbar(
                row[column],
                place,
                xerr=_reach([row], column),
                marker="o",
                capsize=3,
                color=style[label]["color"],
            )
    goals = {"miss": {0}, "achieved": {value_of(row, "alpha") for row in panel} - {None}}
    for goal in goals.get(column, ()):
        axes.axvline(goal, color=INK, linestyle="--", linewidth=0.7, label="target")
    if not any(np.isfinite(row[column]) for row in panel):
        axes.text(0.5, 0.5, "does not apply", transform=axes.transAxes, ha="center", va="center", color=INK)
    axes.set_yticks(range(len(panel)), labels)
    axes.set_ylim(len(panel) - 0.5, -0.5)
    axes.margins(x=0.1)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    if column == "rms_deviation":
        axes.set_xlim(left=0)


def compare_plot(rows: Sequence[Row], *, y: Sequence[str], lines: Sequence[str]) -> Sheet:
    style, differing = styles(rows, lines), varying(rows)
    cases = split(rows, lines)
    panels = [
        Panel(
            panel_title(case, differing) if index == (len(y) - 1) // 2 else "",
            partial(_draw_marks, panel=case, column=column, lines=lines, style=style),
            MEASURE_TITLES[case[0]["target"]] if column == "achieved" else SUMMARY_VALUES[column],
        )
        for case in cases
        for index, column in enumerate(y)
    ]
    return Sheet(panels, len(y), 1.1 + 0.2 * max(map(len, cases)))
