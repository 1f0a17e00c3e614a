"""A figure that an experiment declares, from its tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from peakstaff.analysis.selection import group, select
from peakstaff.reports.experiments.facets import Row
from peakstaff.reports.experiments.head_counts import head_counts_plot
from peakstaff.reports.experiments.model_plots import beta_plot, dispersion_plot
from peakstaff.reports.experiments.over_time import Series, time_plot
from peakstaff.reports.experiments.summaries import compare_plot, targets_plot
from peakstaff.reports.sheets import Sheet, lay_out
from peakstaff.reports.style import Picture, house_style, print_pages


def _sheets(rows: Sequence[Row], series: Series, head_counts: Sequence[Row], kind: str, **settings: Any) -> list[Sheet]:
    """Each stage of a chain has its own, unless the stages are what the plot compares."""
    if kind == "beta":
        return [beta_plot(**settings)]
    if kind == "dispersion":
        return [dispersion_plot(**settings)]
    of_cells: dict[str, Callable[..., Sheet]] = {
        "time": partial(time_plot, series=series),
        "targets": targets_plot,
        "compare": compare_plot,
    }
    chosen = select(rows, settings.pop("where"))
    stacked = []
    if kind == "time" and list(settings["y"]) == ["servers"] and (shared := [row for row in chosen if row["queue"]]):
        stacked = [head_counts_plot(shared, rows, series, head_counts, settings["columns"], settings["between"])]
        chosen = [row for row in chosen if not row["queue"]]
    stages = group(chosen, ["stage"])
    if len(stages) == 1 or (stages and "stage" in (settings["lines"] or ())):
        return [of_cells[kind](chosen, **settings), *stacked]
    return [
        *(replace(of_cells[kind](stage, **settings), title=f"Stage {stage[0]['stage']}") for stage in stages),
        *stacked,
    ]


def draw_figure(
    title: str, plots: Sequence[Mapping[str, Any]], rows: Sequence[Row], series: Series, head_counts: Sequence[Row] = ()
) -> Picture:
    """`rows` are the summary's, and `plots` the settings of each plot in the figure."""
    with house_style():
        return print_pages(
            lay_out(title, [sheet for plot in plots for sheet in _sheets(rows, series, head_counts, **plot)])
        )
