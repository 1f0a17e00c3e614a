"""One declared table, as CSV and as a page."""

from pathlib import Path
from typing import Any

import pandas as pd

from peakstaff.analysis.exhibits import TABLE_KINDS
from peakstaff.reports.pages import render
from peakstaff.storage.files import write_text
from peakstaff.storage.products import product_file, writing_product
from peakstaff.storage.tables import read_parquet, write_csv


def run(outputs: list[Path], title: str, table: dict[str, Any], summary: str) -> None:
    kind, caption = table.pop("kind"), table.pop("caption")
    cells = read_parquet(product_file(Path(summary), "summary.parquet")).to_dict("records")
    made = pd.DataFrame(TABLE_KINDS[kind](cells, **table))
    page = render("table.html", title=title, caption=caption, header=made.columns, rows=made.itertuples(index=False))
    with writing_product(outputs[0]) as folder:
        write_csv(folder / "table.csv", made)
        write_text(folder / "table.html", page)
