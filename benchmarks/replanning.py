"""Weekly re-planning through years of hourly counts: the time should grow in step with the history."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from workflow import run

CONFIG = """\
plans:
  weekly: {data: counts.csv, service: "LN(6min, 1)", alpha: 0.1, days_ahead: 7, lead: 14, holdout: 0.5, holidays: US}
"""


def seconds(folder: Path, years: float, daily: int) -> float:
    rng, hours = np.random.default_rng(1), pd.date_range("2020-01-01", periods=24 * round(365 * years), freq="h")
    level = np.repeat(rng.lognormal(0, 0.05, len(hours) // 24), 24)
    counts = rng.poisson(daily / 24 * level * (1 - 0.7 * np.cos(2 * np.pi * hours.hour / 24)))
    pd.DataFrame({"Time": hours, "Calls": counts}).to_csv(folder / "counts.csv", index=False)
    (folder / "plan.yaml").write_text(CONFIG)
    return run(folder, folder / "plan.yaml").seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        seconds(Path(name), 0.2, 150)  # compiles the simulator
        for daily in (150, 3000, 30_000):
            short, long = (seconds(Path(name), years, daily) for years in (2.5, 5))
            print(f"{daily:,} a day: 5 years take {long:.0f} s, {long / short:.2f} times as long as 2.5 years")


if __name__ == "__main__":
    main()
