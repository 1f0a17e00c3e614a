"""One figure of an experiment, as PNG and PDF."""

from pathlib import Path
from typing import Any

from peakstaff.reports.declared_figures import draw_figure
from peakstaff.storage.files import write_bytes
from peakstaff.storage.parquet import read_columns, read_rows, row_group_reader


def run(outputs: list[Path], title: str, plots: list[dict[str, Any]], summary: str, timeseries: str) -> None:
    for plot in plots:
        if "curves" in plot:
            plot["curves"] = [(label, scv, read_columns(Path(path))[0]) for label, scv, path in plot["curves"]]
    picture = draw_figure(title, plots, read_rows(Path(summary)), row_group_reader(Path(timeseries)))
    for path, content in zip(outputs, picture, strict=True):
        write_bytes(path, content)
