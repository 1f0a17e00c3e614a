"""Panels on pages. A kind of plot says what each panel shows, and this lays out any number of them."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

MOST_ROWS, MOST_PAGES = 6, 8
REFERENCES = ("target", "on target", "offered load", "before averaging")  # last in a legend
USUAL_COLUMNS = {4: 2, 5: 3, 6: 3, 9: 3}  # by the number of panels, where four across would leave gaps
PANEL_WIDTH = {1: 7.5, 2: 5.0, 3: 4.2}  # inches, by the number of columns


@dataclass(frozen=True)
class Panel:
    title: str
    draw: Callable[[Axes], None]
    xlabel: str = ""
    ylabel: str = ""
    scale: str | None = None  # panels with the same one have the same vertical range


@dataclass(frozen=True)
class Sheet:
    """One plot: its panels, with the labelled lines of all of them in one legend below."""

    panels: Sequence[Panel]
    columns: int | None = None
    panel_height: float = 3.0
    inches: float | None = None  # across, in place of the usual for its columns
    title: str = ""

    @property
    def across(self) -> int:
        count = len(self.panels)
        return min(self.columns or USUAL_COLUMNS.get(count, 4), count)

    @property
    def pages(self) -> int:
        return math.ceil(len(self.panels) / (self.across * MOST_ROWS))

    def page(self, number: int) -> Sequence[Panel]:
        size = self.across * MOST_ROWS
        return self.panels[number * size : (number + 1) * size]

    @property
    def width(self) -> float:
        return self.inches or self.across * PANEL_WIDTH.get(self.across, 3.6)

    def rows(self, page: int) -> int:
        return math.ceil(len(self.page(page)) / self.across)


def _wrapped(text: str, inches: float, lines: int = 3) -> str:
    return "\n".join(textwrap.fill(line, int(inches * 13), max_lines=lines) for line in text.splitlines())


def _draw(area: SubFigure, sheet: Sheet, page: int, width: float) -> None:
    if sheet.title:
        area.suptitle(sheet.title, fontweight="bold")
    panels = sheet.page(page)
    grid = area.add_gridspec(sheet.rows(page), sheet.across)
    legend: dict[str, Any] = {}
    scales: dict[str | None, list[Axes]] = {}
    for index, panel in enumerate(panels):
        axes = area.add_subplot(grid[divmod(index, sheet.across)])
        panel.draw(axes)
        axes.set(title=_wrapped(panel.title, width / sheet.across - 0.5), xlabel=panel.xlabel, ylabel=panel.ylabel)
        handles, labels = axes.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
        scales.setdefault(panel.scale, []).append(axes)
    for alike in (alike for scale, alike in scales.items() if scale):
        top = max(axes.get_ylim()[1] for axes in alike)
        for axes in alike:
            axes.set_ylim(top=top)
    legend = dict(sorted(legend.items(), key=lambda entry: entry[0] in REFERENCES))
    if legend:
        longest = max(map(len, legend))
        across = max(1, min(len(legend), int(width / (0.75 + 0.07 * longest))))
        across = math.ceil(len(legend) / math.ceil(len(legend) / across))
        key = area.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=across)
        for line in key.get_lines():
            line.set_linewidth(1.8)


def lay_out(title: str, sheets: Sequence[Sheet]) -> list[Figure]:
    """Stack the sheets. One with more panels than a page holds goes on to further pages."""
    total = max(sheet.pages for sheet in sheets)
    width = max(sheet.width for sheet in sheets)
    pages = []
    for page in range(min(total, MOST_PAGES)):
        shown = [sheet for sheet in sheets if page < sheet.pages]
        heights = [sheet.rows(page) * sheet.panel_height + 0.6 for sheet in shown]
        figure = Figure((width, sum(heights) + 0.3), layout="constrained")
        heading = [title] if title else []
        if total > 1:
            rest = (
                f"the PDF has the first {MOST_PAGES}, and `where` selects others"
                if total > MOST_PAGES
                else "see the PDF"
            )
            heading.append(f"Page 1 of {total}: {rest}" if page == 0 else f"Page {page + 1} of {total}")
        if heading:
            figure.suptitle(_wrapped("\n".join(heading), width * 0.85))
        areas = figure.subfigures(len(shown), height_ratios=heights, squeeze=False)
        for area, sheet in zip(areas[:, 0], shown, strict=True):
            _draw(area, sheet, page, width)
        pages.append(figure)
    return pages
