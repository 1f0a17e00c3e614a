"""One figure of an experiment, as PNG and PDF."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pyarrow.parquet as pq

from peakstaff.analysis.selection import select
from peakstaff.model.distributions import Floats
from peakstaff.plots.models import beta_plot, dispersion_plot
from peakstaff.plots.over_time import time_plot
from peakstaff.plots.sheets import Sheet, lay_out
from peakstaff.plots.style import STYLE, save
from peakstaff.plots.summaries import compare_plot, targets_plot
from peakstaff.storage.parquet import read_columns, to_numpy


def run(outputs: list[Path], title: str, plots: list[dict[str, Any]], summary: str, timeseries: str) -> None:
    cells = pq.ParquetFile(summary).read().to_pylist()
    rows = [{key: float("nan") if value is None else value for key, value in cell.items()} for cell in cells]
    file = pq.ParquetFile(timeseries)

    def series(cell: int, columns: Sequence[str]) -> dict[str, Floats]:
        part = file.read_row_group(cell, columns, use_threads=False)
        return {name: to_numpy(part[name]) for name in columns}

    def sheet(kind: str, **settings: Any) -> Sheet:
        if kind == "beta":
            return beta_plot(**settings)
        if kind == "dispersion":
            return dispersion_plot(
                [(label, scv, read_columns(Path(path))[0]) for label, scv, path in settings["curves"]]
            )
        chosen = select(rows, settings.pop("where"))
        if kind == "time":
            return time_plot(chosen, series, **settings)
        return targets_plot(chosen, **settings) if kind == "targets" else compare_plot(chosen, **settings)

    with mpl.rc_context(STYLE):
        save(lay_out(title, [sheet(**plot) for plot in plots]), *outputs)
