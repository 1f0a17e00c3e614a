"""What a run prints last: a short summary and where the results are, or why it failed."""

import csv
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from peakstaff.analysis.columns import AXES
from peakstaff.model.notation import counted
from peakstaff.pipeline.study import Study
from peakstaff.storage import layout

MOST_ROWS = 12
MOST_NAMES = 4  # beyond this many, each gets one line


def aligned(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _interval(value: str, low: str, high: str) -> str:
    return (f"{float(value):.3g}" if value else "") + (f" [{float(low):.3g}, {float(high):.3g}]" if low else "")


def _experiment(folder: Path, brief: bool) -> list[str]:
    rows = _read(folder / "summary.csv")
    lines = [f"{folder}: {counted(len(rows), 'cell')} of {int(rows[0]['replications']):,} replications"]
    axes = [axis for axis in AXES if axis in ("target", "alpha") or len({row[axis] for row in rows}) > 1]
    table = [[*axes, "achieved [95% interval]", "servers"]]
    for row in rows[:MOST_ROWS]:
        estimate = _interval(*(row[row["target"] + end] for end in ("", "_low", "_high")))
        table.append([*(row[axis].removesuffix(".0") for axis in axes), estimate, f"{float(row['mean_servers']):.1f}"])
    if not brief:
        lines += aligned(table)
        if len(rows) > MOST_ROWS:
            lines.append(f"  ... and {len(rows) - MOST_ROWS} more in summary.csv")
    warnings = Counter(row["warnings"] for row in rows if row["warnings"])
    return lines + [f"  warning for {count} cell(s): {text}" for text, count in warnings.most_common(3)]


def _plan(folder: Path) -> list[str]:
    table = [["method", "target", "alpha", "achieved [95% interval]", "staff hours a day"]]
    for row in _read(folder / "backtest.csv"):
        estimate = _interval(row["achieved"], row["low"], row["high"])
        table.append([row["method"], row["target"], row["alpha"], estimate, f"{float(row['staff_hours']):,.1f}"])
    notes = [f"  {line}" for line in (folder / "notes.txt").read_text(encoding="utf-8").splitlines()]
    return [f"{folder}: open plan.html; the table is plan.csv", *notes, *aligned(table)]


def summary(study: Study) -> str:
    lines = [""]
    brief = len(study.config.experiments) > MOST_NAMES
    for name in (*study.config.experiments, *study.config.plans):
        folder = Path(layout.RESULTS, name)
        if name in study.config.plans and (folder / "backtest.csv").exists():
            lines += [*_plan(folder), ""]
        elif (folder / "summary.csv").exists():
            lines += _experiment(folder, brief)
            if not brief:
                lines.append("")
    return "\n".join([*lines, f"Tables and figures are in {Path(layout.RESULTS).resolve()}"])


def errors(since: float) -> str:
    """The messages of this run's failed jobs, which Snakemake's own report has pushed out of sight."""
    messages = []
    for log in Path(layout.LOGS).rglob("*.log"):
        if log.stat().st_mtime >= since:
            _, found, message = log.read_text(encoding="utf-8", errors="replace").partition("error: ")
            if found:
                messages.append(found + message.rstrip())
    return "\n".join(["", *dict.fromkeys(messages)])
