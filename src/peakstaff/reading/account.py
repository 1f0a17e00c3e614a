"""The record of what a reader took from a file, what it left out and why."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice, essential


@dataclass(frozen=True)
class Dropped:
    reason: str  # a phrase, which also ends the error if no rows are left
    rows: int
    first_row: int  # numbered as a spreadsheet would
    file: str = ""  # of that row, where there are several


@dataclass
class Account:
    """`rows` counts everything below the header, so it equals `used` plus the rows dropped."""

    file: str
    format: str
    rows: int = 0
    columns: dict[str, Sequence[str]] = field(default_factory=dict)  # role: the file's column, or those that add up
    dropped: list[Dropped] = field(default_factory=list)
    findings: list[Notice] = field(default_factory=list)
    queue_rows: dict[str, int] = field(default_factory=dict)  # of each queue that was not asked for
    queue_work: dict[str, Floats] = field(default_factory=dict)  # of each that is kept, by hour of the week
    is_of_named_queues: bool = False

    @property
    def used(self) -> int:
        return self.rows - sum(dropped.rows for dropped in self.dropped)

    @property
    def notices(self) -> list[Notice]:
        return [
            essential("rows_read", used=self.used, rows=self.rows, file=self.file, format=self.format),
            essential("column_roles", columns=self.columns),
            *(essential("rows_dropped", **asdict(dropped)) for dropped in self.dropped),
            *self.findings,
        ]
