"""The keys that say how to read a user's file."""

from typing import Annotated, Any, Literal

from pydantic import field_validator

from peakstaff.config.calendar import Date
from peakstaff.config.fields import ONE_OR_MORE, REQUIRED, Files, Section, one_of, setting
from peakstaff.errors import InputError
from peakstaff.model.time_zones import zone_names

Words = Annotated[list[str], ONE_OR_MORE]
Conditions = dict[str, Annotated[list[str | None], ONE_OR_MORE]]


class Columns(Section):
    """The file's name for each column. One left out is looked for; `none` says that there is none."""

    time: str | None = setting(None, "The time of an arrival, or the start of an interval.")
    date: str | None = setting(None, "The date, if apart from the time; in a forecast or roster, also a weekday.")
    count: str | list[str] | None = setting(
        None, "Arrivals in the interval. A list is added up: `[Answered, Abandoned]`."
    )
    duration: str | list[str] | None = setting(
        None, "A service time, or an interval's handle time. A list is added up: `[Talk, Hold, Wrap]`."
    )
    wait: str | None = setting(None, "Time in the queue; in counts, the answer speed or mean wait.")
    outcome: str | None = setting(None, "Served or abandoned.")
    scv: str | None = setting(None, "A forecast's c_A².")
    id: str | None = setting(
        None, "In a log, rows with the same value are one customer. In a roster, each row is this one person."
    )
    answer: str | None = setting(None, "In a log, the time at which service began.")
    end: str | list[str] | None = setting(
        None,
        "The end of an interval or a shift; in a log, the time at which the agent's work ended. "
        "Of a list, the first that a row has: `[Transferred, Hung up]`.",
    )
    agent: str | None = setting(
        None,
        "In a log, who served the customer; agents are numbered, and no name is kept. "
        "In counts, the mean number staffed, or their staffed time.",
    )
    queue: str | None = setting(None, "The queue that a row is of.")
    service_level: str | None = setting(None, "In counts, the share or the number answered within the time limit.")
    abandoned: str | None = setting(None, "In counts, the number or the share who gave up.")
    time_to_abandon: str | None = setting(None, "In counts, how long those who gave up had waited.")
    servers: str | None = setting(None, "A roster's number of people who are serving.")
    people: str | None = setting(None, "Or: a roster's head count, from which `shrinkage` is taken.")

    @property
    def names(self) -> list[str]:
        """Of all the columns that are given."""
        return [name for _, given in self for name in ([given] if isinstance(given, str) else given or ())]


class Filter(Section):
    """Which rows count. A condition on a column is a value, a list of values, or a comparison like `'>= 5'`."""

    keep: Conditions = setting({}, "A row must meet every condition.")
    drop: Annotated[list[Conditions], ONE_OR_MORE] | None = setting(
        None, "A row goes if it meets every condition of any one entry."
    )
    since: Date | None = setting(None, "The first day.")
    until: Date | None = setting(None, "The last day.")


class Outcomes(Section):
    """What the words in the outcome column mean, where that is not obvious."""

    served: Words | None = setting(None, "The words for a customer who was served.")
    abandoned: Words | None = setting(None, "The words for one who gave up.")


class Source(Section):
    """A user's file, and what settles any ambiguity in it."""

    data: Files = setting(
        REQUIRED,
        "A file, a list of files, or a pattern like `exports/*.csv`. CSV, TSV, Excel or Parquet, plain or compressed.",
    )
    columns: Columns = setting({}, "Names of columns, where they are not obvious.")
    filter: Filter = setting({}, "Rows to keep or drop.")
    outcomes: Outcomes = setting({}, "The meaning of outcome words.")
    date_order: Annotated[str, *one_of(Literal["dmy", "mdy", "ymd"])] | None = setting(
        None, "`dmy`, `mdy` or `ymd`. Needed when no date in the file shows the order."
    )
    duration_unit: Annotated[str, *one_of(Literal["ms", "s", "min", "h", "d", "mm:ss", "h:mm"])] | None = setting(
        None,
        "`ms`, `s`, `min`, `h`, `d`, `mm:ss` or `h:mm`. Needed when durations are plain numbers and nothing in the "
        "file shows their unit, or when `3:05` means hours and minutes.",
    )
    decimal: Annotated[str, *one_of(Literal[".", ","])] | None = setting(
        None, "The decimal mark, `'.'` or `','`. Needed when every number is like `1.234`."
    )
    timezone: str | None = setting(
        None,
        "Where the centre is, like `Europe/Berlin`. Needed when times are in UTC or in mixed zones. "
        "Times are converted to it if the file or `file_timezone` says what zone they are in.",
    )
    file_timezone: str | None = setting(
        None, "The zone that the file's times are written in, like `UTC`, if it is not the centre's. Needs `timezone`."
    )
    encoding: str | None = setting(None, "A code page like `cp1251`. Needed when names or outcomes come out garbled.")
    sheet: str | None = setting(None, "The sheet of a workbook. Needed when several hold data.")
    repeats: Annotated[str, *one_of(Literal["sum", "first"])] | None = setting(
        None,
        "When an interval has several rows, such as one for each queue: `sum` adds them, and `first` keeps one. "
        "In a log, `sum` counts every row, even copies.",
    )
    gaps: Annotated[str, *one_of(Literal["zero", "missing"])] | None = setting(
        None,
        "Whether an interval with no row had no arrivals (`zero`) or is unknown (`missing`). Detected if absent.",
    )
    time_marks: Annotated[str, *one_of(Literal["start", "end"])] | None = setting(
        None, "Whether a row's time is the `start` or the `end` of its interval. Detected from the heading if absent."
    )
    clock: Annotated[str, *one_of(Literal["12h", "24h"])] | None = setting(
        None, "`12h` if afternoon times are written without PM, or `24h`. Needed when all times lie from 1:00 to 12:59."
    )
    durations: Annotated[str, *one_of(Literal["average", "total"])] | None = setting(
        None, "Whether an interval's handle time is an `average` or a `total`. Needed when heading and values disagree."
    )
    midnight: Annotated[str, *one_of(Literal["keep", "drop"])] | None = setting(
        None, "`keep` or `drop` the arrivals at exactly 00:00. Needed when they pile up there."
    )
    layout: Annotated[str, *one_of(Literal["none", "legs"])] | None = setting(
        None,
        "`none` reads a phone system's export by its headings alone, though its layout is a known one. "
        "`legs` reads a row without a time as the next leg of the call above, whatever the headings.",
    )
    waits_of: Annotated[str, *one_of(Literal["answered", "all"])] | None = setting(
        None, "Whether the waits in a file of counts are those of the `answered`, or of `all`. Detected if absent."
    )
    wait_included: bool | None = setting(
        None, "Whether a log's durations include the wait, which is then taken off. Detected if absent."
    )
    overlaps: Annotated[str, *one_of(Literal["keep"])] | None = setting(
        None, "`keep` if agents serve several customers at once, as in chat. Needed when their work overlaps."
    )

    @field_validator("timezone", "file_timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name and name not in zone_names():
            raise InputError(f"unknown time zone {name!r}; write it like Europe/Berlin")
        return name

    def reading(self) -> dict[str, Any]:
        """The options of the reader."""
        return self.model_dump(include=set(Source.model_fields) - {"data"}, exclude_none=True)
