"""One declared table, as CSV and as a page."""

from pathlib import Path
from typing import Any

import pandas as pd

from peakstaff.analysis.exhibits import TABLE_KINDS
from peakstaff.reports.pages import render
from peakstaff.storage.files import write_text
from peakstaff.storage.tables import read_parquet, write_csv


def run(outputs: list[Path], title: str, table: dict[str, Any], summary: str) -> None:
    kind, caption = table.pop("kind"), table.pop("caption")
    made = pd.DataFrame(TABLE_KINDS[kind](read_parquet(Path(summary)).to_dict("records"), **table))
    rows = made.itertuples(index=False)
    write_text(outputs[1], render("table.html", title=title, caption=caption, header=made.columns, rows=rows))
    write_csv(outputs[0], made)
