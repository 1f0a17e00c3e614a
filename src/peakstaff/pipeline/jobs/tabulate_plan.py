"""A plan's tables and its workbook."""

from pathlib import Path

import pandas as pd

from peakstaff.pipeline.stored_backtests import read_backtests
from peakstaff.planning.shifts.shift_plan import shifts_table
from peakstaff.planning.totals import Terms
from peakstaff.reports.plans.headline import headline
from peakstaff.reports.plans.tables import backtest_days, backtest_table, dated_table, fit_table, plan_table, remarks
from peakstaff.reports.plans.workbook import plan_workbook
from peakstaff.storage.bundles import read_bundle
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product
from peakstaff.storage.tables import METADATA, write_csv


def run(
    outputs: list[Path], fit: str, replays: list[str], shifts: list[str], shrinkage: float, full_time: float
) -> None:
    terms = Terms(shrinkage, full_time)
    forecasts, backtests = read_bundle(fit), read_backtests(replays, shifts)
    notes, warnings = remarks(forecasts, backtests)
    lines = [*notes, *(f"Warning: {text}" for text in warnings)]
    answer = [sentence for each in backtests for sentence in headline(forecasts, each, terms).sentences]
    with writing_product(outputs[0]) as folder:
        write_csv(folder / "plan.csv", pd.concat([plan_table(forecasts, each, shrinkage) for each in backtests]))
        write_csv(folder / "dated.csv", pd.concat([dated_table(forecasts, each, shrinkage) for each in backtests]))
        write_csv(folder / "backtest.csv", pd.concat([backtest_table(each, shrinkage) for each in backtests]))
        write_csv(folder / "backtest_days.csv", pd.concat([backtest_days(forecasts, each) for each in backtests]))
        if shifts:
            write_csv(folder / "shifts.csv", pd.concat(map(shifts_table, backtests)))
        write_csv(folder / "fit.csv", fit_table(forecasts.findings))
        write_text(folder / "notes.txt", "".join(f"{line}\n" for line in lines))
        write_text(folder / "verdict.txt", "".join(f"{line}\n" for line in answer))
        write_bytes(folder / "plan.xlsx", plan_workbook(forecasts, backtests, terms, METADATA))
