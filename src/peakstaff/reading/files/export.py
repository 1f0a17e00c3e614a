"""One of the files that make up a table: its header, and a sample of each column from top to bottom."""

from dataclasses import astuple
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.reading.files.cells import filled_sample
from peakstaff.reading.files.dated_sections import with_dates
from peakstaff.reading.files.formats import open_source
from peakstaff.reading.files.header import find_header
from peakstaff.reading.files.pivot_tables import unpivoted
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.questions import Question


def names_in(given: object) -> list[str]:
    """The columns that a key names: none, one or several."""
    names = [] if given is None else [given] if isinstance(given, str) else list(given)  # type: ignore[call-overload]
    return [name for name in names if name.lower() != "none"]


class Export:
    def __init__(
        self,
        path: Path,
        name: str,
        options: ReadOptions,
        questions: list[Question],
        *,
        is_roster: bool,
        among_others: bool,
    ) -> None:
        self.name = name
        as_saved = open_source(path, options, questions)
        if not any(cell.strip() for row in as_saved.head for cell in row):
            raise InputError(f"{name} is empty")
        long = unpivoted(as_saved, is_roster=is_roster)
        was_wide = long is not as_saved
        self.source = long if was_wide else with_dates(as_saved, among_others=among_others)
        named = [name for given in astuple(options.columns) for name in names_in(given)]
        self.header = find_header(self.source.head, named, on_top=was_wide)
        self.samples: dict[str, list[str]] = {name: [] for name in self.header.names}
        for batch in self.source.batches(self.header.rows):
            for sample, cells in zip(self.samples.values(), batch, strict=False):
                sample += filled_sample(cells)
        self.is_empty = not any(self.samples.values()) and not any(map(any, self.header.sample.values()))
