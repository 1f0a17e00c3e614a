"""The keys of a plan: staffing from a user's own data. Times carry units."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator

from peakstaff.config.calendar import Date, Events, Holidays, signed_change
from peakstaff.config.distributions import TimedPatience, TimedService
from peakstaff.config.fields import (
    ONE_OR_MORE,
    REQUIRED,
    Files,
    Probability,
    Section,
    Seed,
    Servers,
    duration,
    number,
    one_of,
    setting,
)
from peakstaff.config.grid import Occupancy
from peakstaff.config.planner_words import PlannerWords
from peakstaff.config.shifts import ShiftKeys, rules_or_file
from peakstaff.config.targets import TimedGoal, takes_alpha
from peakstaff.errors import InputError
from peakstaff.model.system import Abandoners
from peakstaff.model.time_zones import zone_names

if TYPE_CHECKING:
    from peakstaff.reading import Kind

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
    queue: str | None = setting(None, "In a log, the queue that the customer joined.")
    service_level: str | None = setting(None, "In counts, the share or the number answered within the time limit.")
    abandoned: str | None = setting(None, "In counts, the number or the share who gave up.")
    time_to_abandon: str | None = setting(None, "In counts, how long those who gave up had waited.")
    servers: str | None = setting(None, "A roster's number of people who are serving.")
    people: str | None = setting(None, "Or: a roster's head count, from which `shrinkage` is taken.")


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
        "Times without an offset are never shifted.",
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
    layout: Annotated[str, *one_of(Literal["none"])] | None = setting(
        None, "`none` reads a phone system's export by its headings alone, though its layout is a known one."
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

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name and name not in zone_names():
            raise InputError(f"unknown time zone {name!r}; write it like Europe/Berlin")
        return name

    def reading(self) -> dict[str, Any]:
        """The options of the reader."""
        return self.model_dump(include=set(Source.model_fields) - {"data"}, exclude_none=True)


class Plan(PlannerWords, Source):
    """Staffing from a log of arrivals, counts per interval, or a forecast."""

    forecast: bool | None = setting(None, "Whether the file is a forecast, not a history; detected if absent.")
    service: TimedService | None = setting(
        None, 'A mean like `5min`, which stands for `"LN(5min, 1)"`, or a distribution. Fitted from the file if absent.'
    )
    patience: TimedPatience | None = setting(
        None,
        "A mean like `10min`, which stands for `M(10min)`, a distribution, or `none`. "
        "Fitted if absent and the file has waits and outcomes.",
    )
    interval: Annotated[float, *duration(60, 86400)] | None = setting(
        None, "Staffing is constant for this long: `30min`, or a forecast's own intervals."
    )
    target: Annotated[list[TimedGoal], ONE_OR_MORE] = setting(
        "customer_pod",
        "`80/20` for 80% answered within 20 s; a measure with its own values, like `{abandon: 2%}`; "
        "or a measure to hold at `alpha`.",
    )
    alpha: Annotated[list[Probability], ONE_OR_MORE] | None = setting(None, "The target's value, or several.")
    answer_within: Annotated[float, *duration(0, 86400)] = setting("20s", "The service level's time limit.")
    abandoners: Annotated[Abandoners, *one_of(Abandoners)] = setting(
        "count", "How those who give up enter the service level, as in an experiment."
    )
    max_occupancy: Occupancy = setting(None, "Add servers wherever offered load / servers would exceed this.")
    min_servers: Servers = setting(1, "The fewest servers while open.")
    max_servers: Annotated[int, *number(1, 1_000_000, whole=True)] | None = setting(
        None, "The most servers in any interval: the seats, lines or beds that exist."
    )
    confidence: Annotated[float, *number(0.1, 0.99)] | None = setting(
        None, "The chance that this one plan meets its target, like `90%`. Without it, the target is what it expects."
    )
    flex: Annotated[float, *number(0, 1)] | None = setting(
        None, "How far people can be moved from the plan, up or down, like `10%`. It adds `steered` to the backtest."
    )
    notice: Annotated[float, *duration(0, 366 * 86400)] | None = setting(
        None, "How long before they must be told, like `2h` or `1d`."
    )
    shrinkage: Annotated[float, *number(0, 0.95)] | None = setting(
        None,
        "The share of paid time not spent serving, paid breaks included. If absent, the share measured from a file "
        "that shows waits and who was at work, or else none.",
    )
    full_time: Annotated[float, *duration(3600, 168 * 3600)] = setting(
        "40h", "The paid week of one full-time equivalent."
    )
    volume: Annotated[float, *number(0.1, 10), BeforeValidator(signed_change)] = setting(
        1, "Multiplies demand: `1.1`, `110%` or `+10%` for a tenth more."
    )
    holdout: Annotated[float, *number(0, 0.9)] = setting(
        0.33, "The last share of days, on which the backtest tries the procedure. The plan itself uses all days."
    )
    roster: Source | None = setting(None, "Your own roster to evaluate: a file, or `data` and reading keys.")
    shifts: Annotated[
        ShiftKeys | None, BeforeValidator(rules_or_file, json_schema_input_type=ShiftKeys | str | None)
    ] = setting(None, "[Rules](#shifts) by which to turn the plan into shifts, or the name of a file that holds them.")
    arrival_scv: Annotated[float, *number(0, 1000)] | None = setting(
        None, "A forecast's c_A², where the file has none; 1 by default."
    )
    open: str | dict[str, str] | None = setting(
        None,
        "Opening hours, like `08:00-17:00`, or by weekday, like `{Mon-Fri: '8-12, 13-17', Sat: always, Sun: closed}`. "
        "They are detected if absent.",
    )
    outliers: Annotated[str, *one_of(Literal["drop_quiet", "drop", "keep"])] = setting(
        "drop_quiet",
        "What the forecast leaves out: quiet days and surges (`drop_quiet`), busy days too (`drop`), "
        "or nothing (`keep`).",
    )
    drift: bool = setting(
        True, "Whether the forecast follows changes in the level of volume, with trend and season, or keeps one level."
    )
    days_ahead: Annotated[float, *number(1, 3660)] = setting(28, "How many days one plan covers.")
    lead: Annotated[int, *number(0, 366, whole=True)] = setting(
        0, "The days between the last known day and the first planned one: how far ahead you must publish a plan."
    )
    holidays: Holidays = setting(None, "A country or region, like `US` or `DE-BY`, or a list of dates.")
    events: Events = setting(
        {},
        "Changes that you foresee, or that explain the past: `{2027-03-01: +40%, 2027-03-04 to 2027-03-05: closed}`. "
        "The backtest does not foresee a past change, unless it is a closure.",
    )
    seed: Seed = setting(1, "Decides every random number.")

    @field_validator("roster", mode="before")
    @classmethod
    def _bare_file(cls, written: Any) -> Any:
        return {"data": written} if isinstance(written, str | list) else written

    @field_validator("days_ahead", mode="before")
    @classmethod
    def _empty_is_default(cls, written: Any) -> Any:
        return 28 if written is None else written

    @field_validator("interval")
    @classmethod
    def _divides_a_day(cls, seconds: float | None) -> float | None:
        if seconds and (seconds % 60 or 86400 % seconds):
            raise InputError("it must be whole minutes that divide a day, like 15min, 30min or 1h")
        return seconds

    @field_validator("open")
    @classmethod
    def _readable_hours(cls, hours: str | dict[str, str] | None) -> str | dict[str, str] | None:
        if hours is not None:
            from peakstaff.forecasting.opening_hours import given_hours

            try:
                given_hours(hours, 60)
            except InputError as error:
                raise InputError(str(error).removeprefix("open: ")) from None
        return hours

    @property
    def kind(self) -> "Kind":
        """What to read the file as."""
        return "demand" if self.forecast is None else "forecast" if self.forecast else "history"

    def reading(self) -> dict[str, Any]:
        return super().reading() | {"needs_durations": self.service is None}

    def conflicts(self) -> Iterator[tuple[tuple[str, ...], str]]:
        if self.flex and self.notice is None:
            yield ("flex",), "it needs `notice` too: how long before people must be told, like 'notice: 2h'"
        if self.max_servers and self.max_servers < self.min_servers:
            yield ("max_servers",), f"it is below min_servers, {self.min_servers}; raise it, or lower that"
        if self.alpha is None and takes_alpha(self.target):
            yield (
                ("alpha", "target"),
                (
                    "this key is required; add 'alpha: 0.1' for one caller in ten to wait, "
                    "or 'target: 80/20' for 80% answered within 20 s"
                ),
            )
