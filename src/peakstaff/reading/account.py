"""The record of what a reader took from a file, what it left out and why."""

from dataclasses import dataclass, field

from peakstaff.model.notice import Notice, detail, essential, warning


@dataclass(frozen=True)
class Dropped:
    reason: str
    rows: int
    first_row: int  # numbered as a spreadsheet would
    file: str = ""  # of that row, where there are several

    def sentence(self) -> str:
        place = f"row {self.first_row} of {self.file}" if self.file else f"row {self.first_row}"
        return f"Dropped {self.rows:,} (first at {place}): {self.reason}."


@dataclass
class Account:
    """`rows` counts everything below the header, so it equals `used` plus the rows dropped."""

    file: str
    format: str
    rows: int = 0
    columns: dict[str, str] = field(default_factory=dict)  # role: the file's name for it
    dropped: list[Dropped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def used(self) -> int:
        return self.rows - sum(dropped.rows for dropped in self.dropped)

    def lines(self) -> list[str]:
        """The account in sentences, without its warnings."""
        return [
            f"Read {self.used:,} of {self.rows:,} rows from {self.file} ({self.format}).",
            "Columns: " + ", ".join(f"{role} is '{name}'" for role, name in self.columns.items()) + ".",
            *(dropped.sentence() for dropped in self.dropped),
            *self.notes,
        ]

    @property
    def notices(self) -> list[Notice]:
        lines = self.lines()
        first = len(lines) - len(self.notes)
        notes = [(essential if place < first else detail)("text", text=line) for place, line in enumerate(lines)]
        return [*notes, *(warning("text", text=line) for line in self.warnings)]
