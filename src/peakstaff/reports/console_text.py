"""What a run says as it works, when it stops, and when it frees space. `closing_summary.py` has its result."""

import signal
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from peakstaff.model.notation import counted
from peakstaff.model.week import span

# For each job, in the order of the work: what it is doing, and what one of its tasks makes.
STAGES = {
    "plans.read": ("reading", "data file"),
    "plans.fit": ("fitting demand", "fit"),
    "measure_inflow": ("measuring inflow", "inflow"),
    "staff": ("staffing", "schedule"),
    "calibrate": ("calibrating", "calibration"),
    "simulate": ("simulating", "shard"),
    "refine": ("refining", "precision step"),
    "disperse": ("simulating arrivals", "dispersion curve"),
    "plans.staff": ("planning", "plan"),
    "plans.check": ("checking real waits", "check"),
    "plans.people": ("counting people", "head count"),
    "plans.backtest": ("backtesting", "backtest"),
    "plans.shifts": ("building shifts", "roster"),
    "summarize": ("summarising", "summary table"),
    "tabulate": ("tabulating", "declared table"),
    "plans.tabulate": ("tabulating", "plan table"),
    "plot": ("drawing", "figure"),
    "plans.draw_demand": ("drawing", "drawing"),
    "plans.draw": ("drawing", "drawing"),
    "plans.page": ("writing the page", "page"),
    "publish": ("publishing", "publication"),
    "archive": ("archiving", "archive"),
}
_KEPT = "Finished work is kept for the next run."
STOPPED = f"Stopped. {_KEPT}"
MOST_OF_A_KIND = 3  # of warnings about single files


def to_do(jobs: Iterable[str]) -> str:
    """From the job of each task, such as `To do: 2 schedules, 8 shards, 1 figure.` Empty if there is nothing."""
    counts = Counter(STAGES[job][1] for job in jobs)
    nouns = dict.fromkeys(noun for _, noun in STAGES.values())
    work = ", ".join(counted(counts[noun], noun) for noun in nouns if counts[noun])
    return work and f"To do: {work}."


def time_left(seconds: float) -> str:
    return f"about {span(round(seconds))} left"


def progress_line(share: float, stage: str, left: str) -> str:
    return f"{share:.0%} done, {stage}; {left}"


def _first_few(lines: list[str], rest: str) -> list[str]:
    if len(lines) <= MOST_OF_A_KIND + 1:
        return lines
    return [*lines[:MOST_OF_A_KIND], f"warning: {len(lines) - MOST_OF_A_KIND:,} more {rest}"]


def damage(files: Sequence[tuple[Path, Path | None]], *, is_run: bool) -> list[str]:
    """Each stored file comes with the folder in which it is set aside, or None if it is missing."""
    verb, lines = "will" if is_run else "would", []
    for file, folder in files:
        kept = f"; what is there {verb} be kept in {folder}/" if folder else ""
        lines.append(f"warning: {file} is damaged, and {verb} be recomputed{kept}")
    return _first_few(lines, "stored files are damaged")


def kept_edits(warnings: list[str]) -> list[str]:
    return _first_few(warnings, "files are kept in the same way, with `edited` in their names")


def killed(by: signal.Signals) -> str:
    cause = ", which usually means that memory ran out; use fewer cores" if by == signal.SIGKILL else ""
    return f"error: a job was killed by the signal {by.name}{cause}. {_KEPT}"


def other_errors(errors: list[str], logs: list[str]) -> list[str]:
    return [*filter(None, errors[:MOST_OF_A_KIND]), *(f"The full log is {file}" for file in logs)]


def archived(path: str) -> str:
    return f"Archive: {path}"


def pruning(unused: Sequence[Path], size: int, left: Sequence[Path], store: str, *, removed: bool) -> list[str]:
    """`size` is that of the unused files, in bytes. Those `left` are unused too, but not peakstaff's to remove."""
    total = f"{counted(len(unused), 'unused file')}, {size / 1e6:,.1f} MB"
    lines = [f"Removed {total}."] if removed else [*map(str, unused), f"{total}. The target `prune` removes them."]
    if left:
        lines.append(
            f"Left in {store}: {counted(len(left), 'file')} that peakstaff did not make, that changed since, "
            f"or that an input names, such as {left[0]}."
        )
    return lines
