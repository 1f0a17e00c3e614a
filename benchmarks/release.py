"""Seven pieces of work, each beside the last release, which is taken from the git history.

The two take turns, and the fastest turn of each counts, because a shared machine has slow spells.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from runs import PLAN_IN_PYTHON, SAMPLE, Checkout, Cost

RELEASE = "236b2e3"
TINY_CELLS = """\
experiments:
  tiny:
    arrivals: [M, "H2(1,4)"]
    service: [M, "LN(1,4)"]
    alpha: [0.1, 0.2, 0.3, 0.4, 0.5]
    mean_rate: {rates}
    replications: 10
    horizon: 8
"""
WEEKLY = """\
plans:
  weekly: {data: counts.csv, service: "LN(6min, 1)", alpha: 0.1, days_ahead: 7, lead: 14, holdout: 0.5, holidays: US}
"""
# Each gives the cost of one turn after another, and has a new folder for each.
Turns = Callable[[Checkout, Iterator[Path], argparse.Namespace], Iterator[Cost]]


def _plan(checkout: Checkout, folder: Path, shrinkage: str) -> Cost:
    return checkout.python(folder, ["-m", "peakstaff", "plan", SAMPLE, "--target", "80/20", "--shrinkage", shrinkage])


def plan(checkout: Checkout, folders: Iterator[Path], _: argparse.Namespace) -> Iterator[Cost]:
    for folder in folders:
        yield _plan(checkout, folder, "30%")


def python(checkout: Checkout, folders: Iterator[Path], _: argparse.Namespace) -> Iterator[Cost]:
    for folder in folders:
        yield checkout.python(folder, ["-c", PLAN_IN_PYTHON])


def shrinkage(checkout: Checkout, folders: Iterator[Path], _: argparse.Namespace) -> Iterator[Cost]:
    _plan(checkout, folder := next(folders), "30%")
    for percent in range(31, 100):
        yield _plan(checkout, folder, f"{percent}%")


def customer(checkout: Checkout, _folders: Iterator[Path], _: argparse.Namespace) -> Iterator[Cost]:
    command, pipe = [sys.executable, str(Path(__file__).with_name("base_case.py"))], subprocess.PIPE
    with subprocess.Popen(command, env=checkout.environment(), stdin=pipe, stdout=pipe, text=True) as process:
        assert process.stdout
        for number in range(sys.maxsize):
            print(number, file=process.stdin, flush=True)
            yield Cost(*map(float, process.stdout.readline().split()))


def paper(checkout: Checkout, folders: Iterator[Path], _: argparse.Namespace) -> Iterator[Cost]:
    for folder in folders:
        yield checkout.snakemake(folder, checkout.root / "config/paper.yaml", cache=folder / "cache")


def cells(checkout: Checkout, folders: Iterator[Path], sizes: argparse.Namespace) -> Iterator[Cost]:
    rates = [5 + 200 * step / sizes.cells for step in range(sizes.cells // 20)]
    for folder in folders:
        (folder / "tiny.yaml").write_text(TINY_CELLS.format(rates=rates))
        yield checkout.snakemake(folder, folder / "tiny.yaml", ["results/tiny/summary.csv"])


def replanning(checkout: Checkout, folders: Iterator[Path], sizes: argparse.Namespace) -> Iterator[Cost]:
    hours = pd.date_range("2020-01-01", periods=24 * round(365 * sizes.years), freq="h")
    rng = np.random.default_rng(1)
    level = np.repeat(rng.lognormal(0, 0.05, len(hours) // 24), 24)
    counts = rng.poisson(sizes.daily / 24 * level * (1 - 0.7 * np.cos(2 * np.pi * hours.hour / 24)))
    for folder in folders:
        pd.DataFrame({"Time": hours, "Calls": counts}).to_csv(folder / "counts.csv", index=False)
        (folder / "plan.yaml").write_text(WEEKLY)
        yield checkout.snakemake(folder, folder / "plan.yaml")


@dataclass(frozen=True)
class Row:
    title: str
    turns: Turns
    count: int  # of turns


ROWS = {
    "plan": Row("`peakstaff plan` on the sample", plan, 3),
    "python": Row("`peakstaff.plan()` on the sample, with its imports", python, 5),
    "shrinkage": Row("The same with another shrinkage", shrinkage, 3),
    "customer": Row("A million customers of the base case, with every statistic", customer, 25),
    "paper": Row("All of config/paper.yaml, from an empty compile cache", paper, 2),
    "cells": Row("{cells:,} tiny cells", cells, 1),
    "replanning": Row("{years:g} years of hourly counts at {daily:,} a day, re-planned weekly", replanning, 1),
}


def _folders() -> Generator[Path, None, None]:
    while True:
        with tempfile.TemporaryDirectory() as name:
            yield Path(name)


def compare(row: Row, release: Checkout, options: argparse.Namespace) -> None:
    with contextlib.ExitStack() as stack:
        sides = [
            row.turns(checkout, stack.enter_context(contextlib.closing(_folders())), options)
            for checkout in (release, Checkout())
        ]
        turns = [[next(side) for side in sides] for _ in range(options.turns or row.count)]
    print(row.title.format(**vars(options)))
    for label, field, unit in (("wall", "seconds", "s"), ("CPU", "cpu_seconds", "s"), ("memory", "megabytes", "MB")):
        before, now = (min(getattr(cost, field) for cost in costs) for costs in zip(*turns, strict=True))
        if before:
            print(f"  {label:<8}{now / before:5.2f}   {now:.4g} {unit}, against {before:.4g} {unit}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"some of: {', '.join(ROWS)}; default: all")
    parser.add_argument("--turns", type=int, help="of each side; default: by the row")
    parser.add_argument("--cells", type=int, default=20_000, help="for the row `cells`")
    parser.add_argument("--years", type=float, default=5, help="for the row `replanning`")
    parser.add_argument("--daily", type=int, default=30_000, help="arrivals, for the row `replanning`")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        release = Checkout.of_commit(RELEASE, Path(scratch, "release"))
        for checkout in (release, Checkout()):
            checkout.warm_up(Path(scratch))
        for name in options.rows or ROWS:
            compare(ROWS[name], release, options)


if __name__ == "__main__":
    main()
