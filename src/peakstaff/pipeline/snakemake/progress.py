"""How far a run has come: one bar on a terminal, and a few plain lines elsewhere."""

import sys
import time
from collections.abc import Mapping

from peakstaff.pipeline.tasks.batches import Batch
from peakstaff.reports.console_text import STAGES, progress_line, time_left

PLAIN_LINES = 4  # at most, evenly spaced over the work
PLAIN_SECONDS = 5  # at least, between them


class Progress:
    """Jobs count by their expected time, and the time left is the time so far in proportion."""

    def __init__(self, jobs: Mapping[int, Batch]) -> None:
        self._seconds = {number: batch.size.seconds for number, batch in jobs.items()}
        self._stages = {number: STAGES[batch.last.job][0] for number, batch in jobs.items()}
        self._total, self._done = sum(self._seconds.values()), 0.0
        self._running: set[int] = set()
        self._stage = "starting"
        self._started = self._printed = time.monotonic()
        self._lines = 0
        self._bar = None
        if sys.stderr.isatty():
            from rich import console, progress

            columns = progress.TextColumn("{task.description:<20}"), progress.BarColumn(), progress.TaskProgressColumn()
            clock = progress.TimeElapsedColumn(), progress.TextColumn("{task.fields[left]}")
            self._bar = progress.Progress(
                *columns, *clock, console=console.Console(stderr=True), transient=True, refresh_per_second=2
            )
            self._task = self._bar.add_task(self._stage, total=self._total, left="")
            self._bar.start()

    def job_started(self, number: int) -> None:
        if number in self._seconds:
            self._running.add(number)
            self._show()

    def job_finished(self, number: int) -> None:
        if number in self._seconds:
            self._running.discard(number)
            self._done += self._seconds[number]
            self._show()

    def _show(self) -> None:
        if self._running:
            self._stage = self._stages[max(self._running, key=self._seconds.__getitem__)]
        share, now = self._done / self._total, time.monotonic()
        left = time_left((now - self._started) * (1 / share - 1)) if share > 0.02 else ""
        if self._bar:
            self._bar.update(self._task, completed=self._done, description=self._stage, left=left)
        elif (self._lines + 1) / (PLAIN_LINES + 1) <= share < 0.99 and now - self._printed >= PLAIN_SECONDS:
            self._lines, self._printed = int(share * (PLAIN_LINES + 1)), now
            print(progress_line(share, self._stage, left), file=sys.stderr)

    def stop(self) -> None:
        if self._bar:
            self._bar.stop()
