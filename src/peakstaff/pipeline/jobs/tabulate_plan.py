"""A plan's tables."""

from pathlib import Path

import pandas as pd

from peakstaff.planning.tables import fit_table, plan_table, remarks
from peakstaff.storage.bundles import read_bundle
from peakstaff.storage.files import write_text
from peakstaff.storage.products import writing_product
from peakstaff.storage.tables import write_csv


def run(outputs: list[Path], fit: str, replays: list[str], shrinkage: float) -> None:
    demand, backtests = read_bundle(fit), [read_bundle(path) for path in replays]
    notes, warnings = remarks(demand, backtests)
    lines = [*notes, *(f"Warning: {text}" for text in warnings)]
    with writing_product(outputs[0]) as folder:
        write_csv(folder / "plan.csv", pd.concat([plan_table(demand, each, shrinkage) for each in backtests]))
        write_csv(folder / "backtest.csv", pd.concat([each.table for each in backtests]))
        write_csv(folder / "fit.csv", fit_table(demand.findings))
        write_text(folder / "notes.txt", "".join(f"{line}\n" for line in lines))
