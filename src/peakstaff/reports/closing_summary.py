"""What a run prints last: a short summary, and where the results are."""

import csv
import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from peakstaff.analysis.columns import ROW_AXES
from peakstaff.model.notation import counted
from peakstaff.reports.text_tables import Row, aligned, console_table
from peakstaff.reports.wording.measures import amount, promise_cells
from peakstaff.reports.wording.numbers import with_interval

MOST_LINES, MOST_WARNINGS = 27, 8
# Rows of each table and warnings to show: the first of these that fits is used.
_DETAIL = ((12, 8), (10, 4), (6, 3), (5, 3), (3, 3), (0, 3), (0, 1), (0, 0))
_MEASURES = {  # as they follow the value of a target
    "service_level": "service level",
    "customer_pod": "having to wait",
    "abandon": "giving up",
    "customer_wait": "average wait",
    "pod": "with nobody free",
    "mean_wait": "wait at a random time",
}


def _read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _interval(value: str, low: str, high: str) -> str:
    return with_interval(*(float(cell or "nan") for cell in (value, low, high)))


@dataclass
class _Section:
    """What there is to say of one experiment or plan. Where room is short, the details go first."""

    heading: str
    warnings: list[str]
    table: list[list[str]]
    answer: list[str] = field(default_factory=list)

    def lines(self, rows: int, warnings: int) -> list[str]:
        lines = [self.heading, *_first(self.answer, rows, " in verdict.txt")]
        if rows and self.table:
            lines += _first(aligned(self.table), rows + 1, "")
        lines += _first(self.warnings, warnings, " in its files")
        return [lines[0], *(f"  {line}" for line in lines[1:])]


def _first(lines: list[str], most: int, where: str) -> list[str]:
    if len(lines) <= most or 0 < most == len(lines) - 1:
        return lines
    return [*lines[:most], f"... and {len(lines) - most:,} more{where}"] if most else []


def _experiment(folder: Path, shown: Path) -> _Section:
    rows = _read(folder / "summary.csv")
    queues = {row["queue"] for row in rows}
    varies = {axis: len({(row["queue"], row[axis]) for row in rows}) > len(queues) for axis in ROW_AXES}
    axes = ["queue"] * any(queues) + [axis for axis in ROW_AXES if axis in ("target", "alpha") or varies[axis]]
    table = [[*axes, "achieved [95% interval]", "servers in all" if any(queues) else "servers"]]
    for row in {tuple(row[axis] for axis in ROW_AXES): row for row in rows}.values():
        estimate = _interval(*(row[row["target"] + end] for end in ("", "_low", "_high")))
        table.append([*(row[axis].removesuffix(".0") for axis in axes), estimate, f"{float(row['total_servers']):.1f}"])
    by_cell = dict.fromkeys((row["cell"], row["warnings"]) for row in rows if row["warnings"])
    warned = Counter(text for _, text in by_cell)
    counts = sorted({int(row["replications"]) for row in rows})
    replications = " to ".join(f"{count:,}" for count in dict.fromkeys((counts[0], counts[-1])))
    heading = f"{shown}: {counted(len({row['cell'] for row in rows}), 'cell')} of {replications} replications"
    if warned:
        heading += f", {len({cell for cell, _ in by_cell}):,} with a warning"
    return _Section(
        heading, [f"warning for {counted(count, 'cell')}: {text}" for text, count in warned.most_common()], table
    )


def _promise_row(expected: dict[str, str], backtest: Sequence[dict[str, str]]) -> Row:
    """A queue's row of expected.csv in words, with its result in the backtest."""
    keys = [key for key in ("queue", "method", "option") if key in expected]
    tested = next(row for row in backtest if all(row[key] == expected[key] for key in keys))
    measure, names = expected["target"], ("alpha", "expected", "expected_low", "expected_high", "chance")
    target, value, low, high, chance = (float(expected[name] or "nan") for name in names)
    return (
        {"Queue": expected["queue"], "Target": f"{amount(measure, target)} {_MEASURES[measure]}"}
        | promise_cells(measure, value, (low, high), chance)
        | {"Tested": amount(measure, float(tested["ordinary_achieved"] or "nan"))}
    )


def _answer(folder: Path) -> list[str]:
    """The lines of verdict.txt, with a table in place of the sentence for each named queue."""
    sentences = (folder / "verdict.txt").read_text(encoding="utf-8").splitlines()
    expected, backtest = _read(folder / "expected.csv"), _read(folder / "backtest.csv")
    rows = [_promise_row(row, backtest) for row in expected if "queue" in row]
    openings = tuple(f"{row['Queue']}: {words} " for row in rows for words in ("Expect", "If your forecast is right,"))
    lines: list[str] = []
    for is_promise, run in itertools.groupby(sentences, lambda sentence: sentence.startswith(openings)):
        alike = list(run)
        lines += console_table([rows.pop(0) for _ in alike]) if is_promise else alike
    return lines


def _warnings(folder: Path) -> list[str]:
    notes = (folder / "notes.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in notes if line.startswith("Warning: ")]


def _plan(folder: Path, shown: Path) -> _Section:
    """A simple plan also shows its backtest, for which one with several queues has no room."""
    table = [["method", "target", "alpha", "achieved [95% interval]", "hours serving a day", "paid"]]
    for row in (row for row in _read(folder / "backtest.csv") if "queue" not in row):
        estimate = _interval(row["achieved"], row["low"], row["high"])
        hours = (f"{float(row[name]):,.1f}" for name in ("staff_hours", "paid_hours"))
        table.append([row["method"], row["target"], row["alpha"], estimate, *hours])
    heading = f"{shown}: open plan.html or plan.xlsx; the table is dated.csv"
    if warnings := _warnings(folder):
        heading += f"; {counted(len(warnings), 'warning')}"
    return _Section(heading, warnings, table if table[1:] else [], _answer(folder))


def plan_summary(folder: Path) -> list[str]:
    """What `peakstaff plan` prints: the answer and the warnings. The other notes stay in notes.txt."""
    return [*_answer(folder), *_first(_warnings(folder), MOST_WARNINGS, " in notes.txt")]


_MAIN_TABLES = {"summary.csv": _experiment, "plan.csv": _plan}


def closing_summary(copies: Sequence[tuple[Path, str]], working_folder: Path) -> list[str]:
    """Summarise a run. `copies` has each file that it was asked for, as its folder of results and its name there."""
    sections = [_MAIN_TABLES[name](working_folder / folder, folder) for folder, name in copies if name in _MAIN_TABLES]
    for detail in _DETAIL:
        lines = [line for section in sections for line in section.lines(*detail)]
        if len(lines) <= MOST_LINES:
            break
    places = sorted({working_folder / folder.parent for folder, _ in copies})
    return [*_first(lines, MOST_LINES, ""), *(f"Tables and figures are in {place}" for place in places)]
