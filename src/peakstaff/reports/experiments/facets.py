"""Splitting cells into panels and lines, and titling the panels."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from peakstaff.analysis.columns import ROW_AXES
from peakstaff.analysis.selection import describe, group, value_of, varying
from peakstaff.reports.style import line_styles

Row = Mapping[str, Any]
MOST_LINES = 10
MODEL_AXES = ("arrivals", "service", "patience")
# In the order in which they are overlaid: ways to staff one model, and then the models.
COMPARED = (
    *("method", "exponent", "alpha", "offset", "interval", "variant"),
    *("mean_rate", "patience", "service", "arrivals", "rate", "upstream"),
)


def choose_lines(rows: Sequence[Row], preferred: Sequence[str] = COMPARED) -> list[str]:
    """The first of the preferred axes that varies while all others stay the same."""
    axes = varying(rows)
    return [axis for axis in preferred if len(group(rows, [other for other in axes if other != axis])) < len(rows)][:1]


def split(rows: Sequence[Row], lines: Sequence[str], within: Sequence[str] = ()) -> list[list[Row]]:
    """A panel for each combination of the other axes; one with too many lines becomes several."""
    panels = []
    for panel in group(rows, [axis for axis in varying(rows) if axis not in (*lines, *within)]):
        drawn = group(panel, lines)
        size = math.ceil(len(drawn) / math.ceil(len(drawn) / MOST_LINES))
        for first in range(0, len(drawn), size):
            panels.append([row for line in drawn[first : first + size] for row in line])
    return panels


def styles(rows: Sequence[Row], lines: Sequence[str]) -> dict[str, dict[str, Any]]:
    """By each line's label, so that a line looks the same in every panel."""
    ordered = list(lines) in (["alpha"], ["mean_rate"])
    firsts = [line[0] for line in group(rows, lines)]
    if ordered:
        firsts.sort(key=lambda row: value_of(row, lines[0]) or 0)
    labels = dict.fromkeys(describe(row, lines) for row in firsts)
    return dict(zip(labels, line_styles(len(labels), ordered=ordered), strict=True))


def panel_title(panel: Sequence[Row], figure_axes: Sequence[str]) -> str:
    """The model in Kendall's notation, then what is unusual or among the axes that vary in the figure."""
    first, differ = panel[0], varying(panel)
    usual = {"method": "srs", "offset": 0, "interval": None, "rate": "sinusoid(0.2,1)", "stage": 1, "exponent": 0.5}
    if first["stage"] > 1:
        usual |= {"takes": "served", "share": 1}
    telling = [axis for axis, value in usual.items() if value_of(first, axis) != value]
    figure_axes = [axis for axis in figure_axes if axis not in ("takes", "share") or axis in telling]
    if first["stage"] > 1 and "arrivals" in figure_axes and "arrivals" not in differ:
        telling.append("arrivals")
    named = [axis for axis in ROW_AXES if axis in ("mean_rate", *telling, *figure_axes) and axis != "queue"]
    in_model = MODEL_AXES if first["stage"] == 1 else MODEL_AXES[1:]
    details = [describe(first, [axis]) for axis in named if axis not in (*differ, *in_model)]
    if len({row["z"] for row in panel}) == 1 and not math.isnan(first["z"]):
        details.append(f"z = {first['z'] + 1e-9:.2f}")
    unbroken = [detail.replace(" ", "\N{NO-BREAK SPACE}") for detail in details if detail]
    arrivals, service, patience = ("·" if axis in differ else first[axis] for axis in MODEL_AXES)
    model = f"{arrivals if first['stage'] == 1 else '·'} / {service} / s(t)"
    if patience != "none":
        model += f" + {patience}"
    if first["queue"] and "queue" not in differ:
        model = f"Queue {first['queue']}: {model}"
    return f"{model}\n{', '.join(unbroken)}"
