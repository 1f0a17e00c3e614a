"""What a run prints last: a short summary, and where the results are."""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from peakstaff.analysis.columns import ROW_AXES
from peakstaff.model.notation import counted
from peakstaff.reports.wording.numbers import with_interval

MOST_LINES = 27
# Rows of each table, notes and warnings to show: the first of these that fits is used.
_DETAIL = ((12, 20, 8), (12, 8, 8), (10, 4, 4), (6, 4, 3), (5, 0, 3), (3, 0, 3), (0, 0, 3), (0, 0, 1), (0, 0, 0))


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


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
    notes: list[str] = field(default_factory=list)
    answer: list[str] = field(default_factory=list)

    def lines(self, rows: int, notes: int, warnings: int) -> list[str]:
        lines = [
            self.heading,
            *_first(self.answer, rows, " in verdict.txt"),
            *_first(self.notes, notes, " in notes.txt"),
        ]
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


def _plan(folder: Path, shown: Path) -> _Section:
    table = [["method", "target", "alpha", "achieved [95% interval]", "hours serving a day", "paid"]]
    for row in _read(folder / "backtest.csv"):
        estimate = _interval(row["achieved"], row["low"], row["high"])
        hours = (f"{float(row[name]):,.1f}" for name in ("staff_hours", "paid_hours"))
        method = f"{row['queue']}: {row['method']}" if "queue" in row else row["method"]
        table.append([method, row["target"], row["alpha"], estimate, *hours])
    notes = (folder / "notes.txt").read_text(encoding="utf-8").splitlines()
    warnings = [line for line in notes if line.startswith("Warning: ")]
    heading = f"{shown}: open plan.html or plan.xlsx; the table is dated.csv"
    if warnings:
        heading += f"; {counted(len(warnings), 'warning')}"
    answer = (folder / "verdict.txt").read_text(encoding="utf-8").splitlines()
    return _Section(heading, warnings, table, [line for line in notes if line not in warnings], answer)


def plan_summary(folder: Path) -> list[str]:
    """For a planner: the answer, the warnings and what was read, in at most 17 lines and one for each further queue."""
    plan, queues = _plan(folder, folder), len({row.get("queue") for row in _read(folder / "expected.csv")})
    lines = [*_first(plan.answer, 5 + queues, " in verdict.txt"), *_first(plan.warnings, 5, " in notes.txt"), ""]
    return [*lines, *_first(plan.notes, 15 + queues - len(lines), " in notes.txt")]


_MAIN_TABLES = {"summary.csv": _experiment, "plan.csv": _plan}


def closing_summary(copies: Sequence[tuple[Path, str]], working_folder: Path) -> list[str]:
    """Of the files that the run was asked for: the folder of each one's experiment or plan, and its name there."""
    sections = [_MAIN_TABLES[name](working_folder / folder, folder) for folder, name in copies if name in _MAIN_TABLES]
    for detail in _DETAIL:
        lines = [line for section in sections for line in section.lines(*detail)]
        if len(lines) <= MOST_LINES:
            break
    places = sorted({working_folder / folder.parent for folder, _ in copies})
    return [*_first(lines, MOST_LINES, ""), *(f"Tables and figures are in {place}" for place in places)]
