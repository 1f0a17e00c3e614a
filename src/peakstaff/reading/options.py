"""Settings for reading a file. Field names are the config keys that messages name."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Value = str | float | bool
Conditions = Mapping[str, Value | Sequence[Value]]
DateOrder = Literal["dmy", "mdy", "ymd"]
DurationUnit = Literal["ms", "s", "min", "h", "d", "mm:ss", "h:mm"]


@dataclass(frozen=True)
class Columns:
    """The file's name for each column. Left out, it is looked for; `none` says that there is none."""

    time: str | None = None  # of an arrival, or of an interval's start
    date: str | None = None  # when apart from the time; in a forecast or roster, also a weekday
    count: str | Sequence[str] | None = None  # several are added
    duration: str | Sequence[str] | None = None
    wait: str | None = None
    outcome: str | None = None
    scv: str | None = None  # a forecast's c_A²
    id: str | None = None  # in a log: rows with the same one are one customer
    answer: str | None = None  # in a log: when service began
    end: str | Sequence[str] | None = None  # of an interval, a shift or a service; of several, the first that a row has
    servers: str | None = None  # in a roster
    people: str | None = None  # in a roster: servers before shrinkage
    value: str | None = None  # in a file of observed values
    agent: str | None = None  # in a log: who served; in counts: how many were staffed
    queue: str | None = None
    service_level: str | None = None  # in counts, like the next two
    abandoned: str | None = None
    time_to_abandon: str | None = None


@dataclass(frozen=True)
class Filter:
    """Which rows count. A condition is a value, a list of values, or a comparison such as `>= 5`."""

    keep: Conditions = field(default_factory=dict)  # a row must meet every condition
    drop: Sequence[Conditions] = ()  # a row goes if it meets every condition of any one entry
    since: datetime.date | None = None  # the first and the last day, inclusive
    until: datetime.date | None = None


@dataclass(frozen=True)
class Outcomes:
    """What the words in the outcome column mean, where that is not obvious."""

    served: Sequence[Value] = ()
    abandoned: Sequence[Value] = ()


@dataclass(frozen=True)
class ReadOptions:
    columns: Columns = field(default_factory=Columns)
    filter: Filter = field(default_factory=Filter)
    outcomes: Outcomes = field(default_factory=Outcomes)
    date_order: DateOrder | None = None
    duration_unit: DurationUnit | None = None
    decimal: Literal[".", ","] | None = None
    timezone: str | None = None  # where the centre is, for times given in UTC or with offsets
    file_timezone: str | None = None  # that of the times which do not state one, if not the centre's
    encoding: str | None = None
    sheet: str | None = None
    repeats: Literal["sum", "first"] | None = None  # several rows for one interval
    gaps: Literal["zero", "missing"] | None = None  # no row for an interval of a day that has others
    time_marks: Literal["start", "end"] | None = None  # of an interval
    clock: Literal["12h", "24h"] | None = None
    durations: Literal["average", "total"] | None = None  # of an interval
    midnight: Literal["keep", "drop"] | None = None  # a pile of arrivals at exactly 00:00
    queues: Sequence[str] = ()  # keep only the rows of these, or in a roster of this group; not a key
    others_columns: Sequence[str] = ()  # those that a plan's other queues read; not a key
    needs_durations: bool = True  # false where the config gives the service times; not a key
    keeps_agents_work: bool = False  # pass over any condition of the filter that drops agents' calls; not a key
    layout: Literal["none", "legs"] | None = None  # by its headings alone, or as legs below their call
    wait_included: bool | None = None  # in a log's durations
    overlaps: Literal["keep"] | None = None  # agents do serve several at once
    waits_of: Literal["answered", "all"] | None = None  # in counts

    @classmethod
    def of(
        cls, columns: dict[str, Any], filter: dict[str, Any], outcomes: dict[str, Any], **plain: Any
    ) -> "ReadOptions":
        """From a config's keys, as plain values."""
        dates: dict[str, Any] = {
            key: datetime.date.fromisoformat(filter[key]) for key in ("since", "until") if key in filter
        }
        return cls(Columns(**columns), Filter(**filter | dates), Outcomes(**outcomes), **plain)
