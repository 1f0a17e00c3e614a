"""Things in a config that vary over time: rate functions and given schedules."""

import dataclasses
import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from peakstaff.config.document import standard_key
from peakstaff.config.fields import (
    ONE_OR_MORE,
    REQUIRED,
    Choice,
    NonNegative,
    Number,
    Positive,
    Section,
    Servers,
    choice,
    number,
    one_of,
    setting,
)
from peakstaff.errors import InputError, suggest
from peakstaff.model.encoding import digest
from peakstaff.model.notation import format_number
from peakstaff.model.rates import Constant, Rate, Sinusoid, Tabulated
from peakstaff.model.schedule import GivenServers, time_grid


class Timetable(Section):
    every: Positive | None = setting(None, "The time for which each entry lasts; the list repeats.")
    times: list[NonNegative] | None = setting(None, "Or: the time at which each entry starts, from 0.")
    period: Positive | None = setting(None, "With `times`: when the list repeats. Without it the last entry holds.")

    def layout(self, entries: int) -> tuple[tuple[float, ...], float]:
        """When each entry starts, and the period."""
        if (self.every is None) == (self.times is None) or (self.every and self.period):
            raise InputError("give either every, or times with an optional period")
        if self.every:
            *times, period = time_grid(self.every, self.every * (entries + 0.5)).tolist()
            return tuple(times), period
        assert self.times is not None
        period = self.period or math.inf
        if len(self.times) != entries:
            raise InputError(f"there are {len(self.times)} times for {entries} entries; give one for each")
        if self.times[0] != 0 or np.diff(self.times, append=period).min() <= 0:
            raise InputError("times must start at 0, increase, and stay below the period")
        return tuple(self.times), period


class GivenSchedule(Timetable):
    """The staffing of `method: given`."""

    servers: Annotated[list[Servers], ONE_OR_MORE] = setting(REQUIRED, "The number of servers in each entry.")

    @model_validator(mode="after")
    def _laid_out(self) -> Self:
        self.given()
        return self

    def given(self) -> GivenServers:
        times, period = self.layout(len(self.servers))
        return GivenServers(times, tuple(self.servers), period)


class ConstantRate(Section):
    """`mean_rate` throughout."""

    shape: str = setting(REQUIRED, "Which of these it is.")

    def label(self) -> str:
        return "constant"

    def build(self, mean: float | None, horizon: float) -> Rate:
        assert mean
        return Constant(mean)


class SinusoidRate(ConstantRate):
    """`mean_rate` · (1 + amplitude · sin(frequency · t + phase))."""

    amplitude: Annotated[float, *number(0, 1)] = setting(0.2, "Relative to the mean, from 0 to 1.")
    frequency: Positive = setting(1, "In radians per unit of time.")
    phase: Number = setting(0, "In radians.")

    def label(self) -> str:
        shown = (self.amplitude, self.frequency, self.phase)[: 3 if self.phase else 2]
        return f"sinusoid({','.join(map(format_number, shown))})"

    def build(self, mean: float | None, horizon: float) -> Rate:
        assert mean
        return Sinusoid(mean, self.amplitude, self.frequency, self.phase) if self.amplitude else Constant(mean)


class TableRate(Timetable, ConstantRate):
    """A table of rates, scaled to `mean_rate` if that is given."""

    values: Annotated[list[NonNegative], ONE_OR_MORE] = setting(REQUIRED, "The rate of each entry; 0 is allowed.")
    interpolation: Annotated[str, *one_of(Literal["step", "linear"])] = setting(
        "step", "`step` holds each rate; `linear` joins them."
    )

    @model_validator(mode="after")
    def _has_demand(self) -> Self:
        self._table()
        if not any(self.values):
            raise InputError("every rate is 0; give at least one above 0")
        return self

    def _table(self) -> Tabulated:
        times, period = self.layout(len(self.values))
        return Tabulated(times, tuple(self.values), period, self.interpolation == "linear")

    def label(self) -> str:
        return f"table#{digest(self._table())[:6]}"

    def build(self, mean: float | None, horizon: float) -> Rate:
        table = self._table()
        if mean and table.average(horizon):
            factor = mean / table.average(horizon)
            table = dataclasses.replace(table, values=tuple(float(f"{v * factor:.12g}") for v in table.values))
        return table if len(set(table.values)) > 1 else Constant(table.values[0])


SHAPES: dict[str, type[ConstantRate]] = {
    "sinusoid": SinusoidRate,
    "constant": ConstantRate,
    "table": TableRate,
}


def _read_rate(written: Any, info: ValidationInfo) -> Choice:
    given = written if isinstance(written, dict) else {"shape": written}
    keys = {standard_key(key): value for key, value in given.items()}
    shape = standard_key(keys.get("shape", "table" if "values" in keys else "sinusoid"))
    shape = {"tabulated": "table", "sinusoidal": "sinusoid"}.get(shape, shape)
    if shape not in SHAPES:
        raise InputError(f"unknown shape {shape!r}; {suggest(shape, SHAPES)}")
    rest = {key: value for key, value in given.items() if standard_key(key) not in ("shape", "name")}
    section = SHAPES[shape].model_validate({"shape": shape, **rest})
    name = {"name": str(keys["name"])} if keys.get("name") else {}
    return Choice(name.get("name", section.label()), section, name | section.model_dump(exclude_none=True))


RateShape = Annotated[Choice, *choice(_read_rate, "string", "object")]
