"""A plan's tables."""

from pathlib import Path
from typing import Any

import pandas as pd

from peakstaff.planning.tables import fit_table, plan_table, remarks
from peakstaff.storage.bundles import read_bundle
from peakstaff.storage.files import write_text
from peakstaff.storage.tables import write_config, write_csv


def run(outputs: list[Path], fit: str, replays: list[str], shrinkage: float, config: dict[str, Any]) -> None:
    plan_csv, backtest_csv, fit_csv, notes_txt, saved_config = outputs
    demand, backtests = read_bundle(fit), [read_bundle(path) for path in replays]
    notes, warnings = remarks(demand, backtests)
    write_csv(fit_csv, fit_table(demand.findings))
    write_text(notes_txt, "".join(f"{line}\n" for line in [*notes, *(f"Warning: {text}" for text in warnings)]))
    write_config(saved_config, config)
    write_csv(backtest_csv, pd.concat([each.table for each in backtests]))
    write_csv(plan_csv, pd.concat([plan_table(demand, each, shrinkage) for each in backtests]))
