"""One of the files that make up a table: its header, and a sample of each column from top to bottom."""

from dataclasses import asdict, astuple, replace
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.reading.files.cells import filled_sample
from peakstaff.reading.files.dated_sections import with_dates
from peakstaff.reading.files.formats import open_source
from peakstaff.reading.files.header import Header, find_header, supplied_header
from peakstaff.reading.files.pivot_tables import unpivoted
from peakstaff.reading.files.split_ranges import with_ranges_joined
from peakstaff.reading.layouts.layout import Layout, known_layouts
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.questions import Question
from peakstaff.reading.vocabulary import squash


def names_in(given: object) -> list[str]:
    """The columns that a key names: none, one or several."""
    names = [] if given is None else [given] if isinstance(given, str) else list(given)  # type: ignore[call-overload]
    return [name for name in names if name.lower() != "none"]


def _agrees_with(given: dict[str, list[str]], layout: Layout, header: Header) -> bool:
    """A config that gives a column another role than the layout does is followed, and the layout is not."""
    roles = layout.roles_among(header.names)
    given = {role: names for role, names in given.items() if names or role not in ("agent", "queue", "count")}
    return all(list(map(squash, names)) == [squash(roles.get(role))] for role, names in given.items())


def _recognised(head: list[list[str]], header: Header, options: ReadOptions) -> tuple[Layout | None, Header]:
    """The file's layout if it is a known one, and the header that goes with it."""
    given = {role: names_in(names) for role, names in asdict(options.columns).items() if names is not None}
    if options.layout == "legs":  # under the config's headings; the roles that it lacks are asked for later
        legs = next(each for each in known_layouts() if each.name == "legs below their call")
        return replace(legs, columns={**legs.columns, **given}, optional=[*legs.columns, *given]), header
    for layout in known_layouts() if options.layout is None else ():
        for own in (header, *(supplied_header(head, headings) for headings in layout.orders_for(head))):
            if layout.fits(own.sample) and _agrees_with(given, layout, own):
                return layout, own
    return None, header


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
        if options.columns.end is None:
            as_saved = with_ranges_joined(as_saved)
        long = unpivoted(as_saved, is_roster=is_roster)
        was_wide = long is not as_saved
        self.source = long if was_wide else with_dates(as_saved, among_others=among_others)
        named = [name for given in astuple(options.columns) for name in names_in(given)]
        header = find_header(self.source.head, named, on_top=was_wide)
        self.layout, self.header = (None, header) if is_roster else _recognised(self.source.head, header, options)
        self.samples: dict[str, list[str]] = {name: [] for name in self.header.names}
        for batch in self.source.batches(self.header.rows):
            for sample, cells in zip(self.samples.values(), batch, strict=False):
                sample += filled_sample(cells)
        self.is_empty = not any(self.samples.values()) and not any(map(any, self.header.sample.values()))
