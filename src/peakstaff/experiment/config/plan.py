"""The keys of a plan: staffing from a user's own data. Times carry units."""

import datetime
import zoneinfo
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema, field_validator

from peakstaff.errors import InputError
from peakstaff.experiment.config.distributions import TimedPatience, TimedService
from peakstaff.experiment.config.fields import (
    ONE_OR_MORE,
    File,
    Probability,
    Section,
    Seed,
    Servers,
    duration,
    number,
    one_of,
)
from peakstaff.experiment.config.grid import Occupancy
from peakstaff.experiment.config.targets import TimedGoal, takes_alpha
from peakstaff.model.system import Abandoners

Words = Annotated[list[str], ONE_OR_MORE]
Conditions = dict[str, Annotated[list[str | None], ONE_OR_MORE]]


def _date(written: Any) -> str:
    try:
        return datetime.date.fromisoformat(str(written).strip()).isoformat()
    except ValueError:
        raise InputError(f"{written!r} is not a date; write it like 2024-03-31") from None


Date = Annotated[str, PlainValidator(_date), PlainSerializer(str), WithJsonSchema({"type": "string"})]


class Columns(Section):
    """The file's name for each column. One left out is looked for; `none` says that there is none."""

    time: str | None = Field(None, description="The time of an arrival, or the start of an interval.")
    date: str | None = Field(
        None, description="The date, if apart from the time; in a forecast or roster, also a weekday."
    )
    count: str | None = Field(None, description="Arrivals in the interval.")
    duration: str | None = Field(None, description="A service time, or an interval's average handle time.")
    wait: str | None = Field(None, description="Time in the queue.")
    outcome: str | None = Field(None, description="Served or abandoned.")
    scv: str | None = Field(None, description="A forecast's c_A².")
    end: str | None = Field(None, description="The end of an interval in a forecast or roster.")
    servers: str | None = Field(None, description="A roster's staffing.")


class Filter(Section):
    """Which rows count. A condition on a column is a value, a list of values, or a comparison like `'>= 5'`."""

    keep: Conditions = Field({}, description="A row must meet every condition.")
    drop: Annotated[list[Conditions], ONE_OR_MORE] | None = Field(
        None, description="A row goes if it meets every condition of any one entry."
    )
    since: Date | None = Field(None, description="The first day.")
    until: Date | None = Field(None, description="The last day.")


class Outcomes(Section):
    """What the words in the outcome column mean, where that is not obvious."""

    served: Words | None = Field(None, description="The words for a customer who was served.")
    abandoned: Words | None = Field(None, description="The words for one who gave up.")


class Source(Section):
    """A user's file, and what settles any ambiguity in it."""

    data: File = Field(description="The file: CSV, TSV, Excel or Parquet. Required.")
    columns: Columns = Field({}, description="Names of columns, where they are not obvious.")
    filter: Filter = Field({}, description="Rows to keep or drop.")
    outcomes: Outcomes = Field({}, description="The meaning of outcome words.")
    date_order: Annotated[str, *one_of(Literal["dmy", "mdy", "ymd"])] | None = Field(
        None, description="`dmy`, `mdy` or `ymd`."
    )
    duration_unit: Annotated[str, *one_of(Literal["ms", "s", "min", "h", "d", "mm:ss", "h:mm"])] | None = Field(
        None, description="`ms`, `s`, `min`, `h`, `d`, `mm:ss` or `h:mm`."
    )
    decimal: Annotated[str, *one_of(Literal[".", ","])] | None = Field(
        None, description="The decimal mark, `'.'` or `','`."
    )
    timezone: str | None = Field(None, description="Where the centre is, like `Europe/Berlin`, for times in UTC.")
    encoding: str | None = Field(None, description="A code page like `cp1252`.")
    sheet: str | None = Field(None, description="The sheet of a workbook.")
    repeats: Annotated[str, *one_of(Literal["sum", "first"])] | None = Field(
        None, description="With several rows for one interval: `sum` or `first`."
    )
    gaps: Annotated[str, *one_of(Literal["zero", "missing"])] | None = Field(
        None, description="An interval with no row is `zero` or `missing`."
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name and name not in zoneinfo.available_timezones():
            raise InputError(f"unknown time zone {name!r}; write it like Europe/Berlin")
        return name

    def reading(self) -> dict[str, Any]:
        """The options of the reader."""
        return self.model_dump(include=set(Source.model_fields) - {"data"}, exclude_none=True)


class Plan(Source):
    """Staffing from a log of arrivals, counts per interval, or a forecast."""

    forecast: bool | None = Field(
        None, description="Whether the file is a forecast, not a history; detected if absent."
    )
    service: TimedService | None = Field(None, description='Like `"LN(5min, 1)"`; fitted from the file if absent.')
    patience: TimedPatience | None = Field(
        None, description="Like `M(10min)`, or `none`; fitted if absent and the file has waits and outcomes."
    )
    interval: Annotated[float, *duration(60, 86400)] | None = Field(
        None, description="Staffing is constant for this long: `30min`, or a forecast's own intervals."
    )
    target: Annotated[list[TimedGoal], ONE_OR_MORE] = Field(
        "customer_pod",
        description="A measure to hold at `alpha`, or one with its own values: `{service_level: 80%}`.",
    )
    alpha: Annotated[list[Probability], ONE_OR_MORE] | None = Field(None, description="The target's value, or several.")
    answer_within: Annotated[float, *duration(0, 86400)] = Field("20s", description="The service level's time limit.")
    abandoners: Annotated[Abandoners, *one_of(Abandoners)] = Field("count", description="As in an experiment.")
    max_occupancy: Occupancy = Field(None, description="Add servers wherever offered load / servers would exceed this.")
    min_servers: Servers = Field(1, description="The fewest servers while open.")
    shrinkage: Annotated[float, *number(0, 0.95)] = Field(0, description="The share of paid time not spent serving.")
    volume: Annotated[float, *number(0.1, 10)] = Field(
        1, description="Multiplies demand: `1.1` or `110%` for a tenth more."
    )
    holdout: Annotated[float, *number(0, 0.9)] = Field(
        0.33, description="The last share of days, kept for the backtest."
    )
    roster: Source | None = Field(None, description="Your own roster to evaluate: a file, or `data` and reading keys.")
    arrival_scv: Annotated[float, *number(0, 1000)] | None = Field(
        None, description="A forecast's c_A², where the file has none; 1 by default."
    )
    open: str | dict[str, str] | None = Field(
        None,
        description="`08:00-17:00`, or by weekday: `{Mon-Fri: 08:00-20:00, Sat: 09:00-13:00}`; detected if absent.",
    )
    outliers: Annotated[str, *one_of(Literal["drop_quiet", "drop", "keep"])] = Field(
        "drop_quiet",
        description="Which unusual days the fit leaves out: `drop_quiet`, `drop` (all) or `keep`.",
    )
    drift: bool = Field(True, description="Follow slow changes in volume.")
    days_ahead: Annotated[float, *number(1, 3660)] | None = Field(
        None, description="For how many days the plan is meant to hold: the held-out span, and at least 28."
    )
    seed: Seed = Field(1, description="Decides every random number.")

    @field_validator("roster", mode="before")
    @classmethod
    def _bare_file(cls, written: Any) -> Any:
        return {"data": written} if isinstance(written, str) else written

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
            from peakstaff.demand.fitting.opening import given_hours

            given_hours(hours, 60)
        return hours

    def conflicts(self) -> Iterator[tuple[tuple[str, ...], str]]:
        if self.alpha is None and takes_alpha(self.target):
            yield ("alpha", "target"), "this key is required; add 'alpha: 0.1' for one caller in ten to wait"
