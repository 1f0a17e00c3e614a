"""One figure of an experiment, as PNG and PDF."""

from pathlib import Path
from typing import Any

from peakstaff.reports.experiments.declared_figures import draw_figure
from peakstaff.storage.files import write_bytes
from peakstaff.storage.parquet import part_reader, read_columns, read_rows
from peakstaff.storage.products import product_file, writing_product


def run(outputs: list[Path], title: str, plots: list[dict[str, Any]], summary: str) -> None:
    for plot in plots:
        if "curves" in plot:
            plot["curves"] = [(label, scv, read_columns(Path(path))[0]) for label, scv, path in plot["curves"]]
    stored = read_rows(product_file(Path(summary), "summary.parquet"))
    rows = [row | {"place": place} for place, row in enumerate(stored)]
    series = part_reader(product_file(Path(summary), "timeseries.parquet"))
    has_groups = any(row["queue"] for row in rows)
    head_counts = read_rows(product_file(Path(summary), "head_counts.parquet")) if has_groups else []
    picture = draw_figure(title, plots, rows, series, head_counts)
    with writing_product(outputs[0]) as folder:
        write_bytes(folder / "figure.png", picture.png)
        write_bytes(folder / "figure.pdf", picture.pdf)
