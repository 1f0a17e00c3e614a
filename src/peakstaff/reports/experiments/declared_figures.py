"""A figure that an experiment declares, from its tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from peakstaff.analysis.selection import select
from peakstaff.reports.experiments.facets import Row
from peakstaff.reports.experiments.model_plots import beta_plot, dispersion_plot
from peakstaff.reports.experiments.over_time import Series, time_plot
from peakstaff.reports.experiments.summaries import compare_plot, targets_plot
from peakstaff.reports.sheets import Sheet, lay_out
from peakstaff.reports.style import Picture, house_style, print_pages


def _sheet(rows: Sequence[Row], series: Series, kind: str, **settings: Any) -> Sheet:
    if kind == "beta":
        return beta_plot(**settings)
    if kind == "dispersion":
        return dispersion_plot(**settings)
    chosen = select(rows, settings.pop("where"))
    if kind == "time":
        return time_plot(chosen, series, **settings)
    if kind == "targets":
        return targets_plot(chosen, **settings)
    return compare_plot(chosen, **settings)


def draw_figure(title: str, plots: Sequence[Mapping[str, Any]], rows: Sequence[Row], series: Series) -> Picture:
    """`rows` are the summary's, and `plots` the settings of each plot in the figure."""
    with house_style():
        return print_pages(lay_out(title, [_sheet(rows, series, **plot) for plot in plots]))
