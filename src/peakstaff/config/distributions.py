"""Arrival processes and distributions in a config: the paper's notation, a mapping, or a name for either."""

import dataclasses
import re
from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from peakstaff.config.document import standard_key
from peakstaff.config.fields import (
    REQUIRED,
    Choice,
    File,
    NonNegative,
    Number,
    Positive,
    Section,
    choice,
    number,
    setting,
)
from peakstaff.errors import InputError, suggest
from peakstaff.model import arrivals
from peakstaff.model.arrays import Floats
from peakstaff.model.arrivals import ArrivalProcess, MarkovModulation, RandomLevel
from peakstaff.model.distributions import Deterministic, Distribution, Empirical, Exponential
from peakstaff.model.encoding import digest
from peakstaff.model.notation import examples, parse_distribution, parse_duration

MOST_STATES = 200
MOST_DISTINCT_VALUES = 100_000


def _read(written: Any, info: ValidationInfo, *, units: bool = False) -> Choice:
    named: dict[str, Choice | None] = (info.context or {}).get("named", {})
    if isinstance(written, dict):
        return _read_mapping(written, info)
    if written is None or str(written).strip().lower() == "none":
        return Choice("none", None, "none")
    if not isinstance(written, str):
        raise InputError(f"expected a distribution like {examples(units)}")
    for name, found in named.items():
        if name.lower() == written.strip().lower():
            if found is None:
                raise InputError(f"'{name}' has a mistake of its own; fix it under distributions")
            return Choice(name, found.value, name)
    label, distribution = parse_distribution(written, units=units, also_known=("none", *named))
    return Choice(label, distribution, label)


def _read_time(written: Any, info: ValidationInfo, *, units: bool = False, optional: bool = False) -> Choice:
    named = {name.lower() for name in (info.context or {}).get("named", {})}
    if units and re.fullmatch(r"\s*[\d.][^()]*", str(written)) and str(written).strip().lower() not in named:
        parse_duration(written)
        written = f"M({written})" if optional else f"LN({written}, 1)"  # a bare mean, of patience or of service
    if optional and not units and re.fullmatch(r"\s*(d|deterministic)\s*\(\s*0\.?0*\s*\)\s*", str(written).lower()):
        return Choice("D(0)", Deterministic(0.0), "D(0)")  # nobody waits at all
    found = _read(written, info, units=units)
    if isinstance(found.value, ArrivalProcess):
        raise InputError(f"{found.label} is an arrival process, not a distribution of times; use it under arrivals")
    if found.value is None and not optional:
        raise InputError(f"only patience can be none; give a distribution like {examples(units)}")
    return found


def _unit_mean(found: Choice) -> Distribution:
    """Gaps and levels have mean 1. Observed ones are scaled; a written mean would be silently lost."""
    distribution = found.value
    if isinstance(distribution, Empirical):
        scaled = tuple(value / distribution.mean for value in distribution.values)
        return dataclasses.replace(distribution, mean=1.0, values=scaled)
    if distribution.mean != 1:
        raise InputError(f"{found.label} must have mean 1 here; write 1 for its mean, and set the rate by mean_rate")
    return distribution


def _read_arrivals(written: Any, info: ValidationInfo) -> Choice:
    found = _read(written, info)
    if found.value is None:
        raise InputError("arrivals cannot be none; write M for Poisson arrivals")
    if isinstance(found.value, ArrivalProcess):
        return found
    return dataclasses.replace(found, value=ArrivalProcess(_unit_mean(found)))


Definition = Annotated[Choice, *choice(lambda written, info: _read(written, info))]
Arrivals = Annotated[Choice, *choice(_read_arrivals)]
Service = Annotated[Choice, *choice(lambda written, info: _read_time(written, info))]
Patience = Annotated[Choice, *choice(lambda written, info: _read_time(written, info, optional=True))]
TimedService = Annotated[Choice, *choice(lambda written, info: _read_time(written, info, units=True))]
TimedPatience = Annotated[Choice, *choice(lambda written, info: _read_time(written, info, units=True, optional=True))]


class Rich(Section):
    """A mapping whose `type` is one of RICH."""

    type: str = setting(REQUIRED, "Which of these it is.")
    symbol: ClassVar[str]

    @abstractmethod
    def build(self) -> ArrivalProcess | Distribution: ...

    def _exactly_one(self, *keys: str) -> None:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise InputError(f"give exactly one of: {', '.join(keys)}")


class Mmpp(Rich):
    """A Markov-modulated Poisson process. Time is rescaled to make its mean rate 1, which keeps its c_A²."""

    symbol = "MMPP"
    rates: list[NonNegative] = setting(REQUIRED, "The arrival rate in each state.")
    generator: list[list[Number]] | None = setting(None, "The chain's generator matrix; rows sum to 0.")
    births: list[Positive] | None = setting(None, "Or: the rates from each state to the next.")
    deaths: list[Positive] | None = setting(None, "With `births`: the rates back.")

    def _generator(self) -> Floats:
        states = len(self.rates)
        if self.generator is None:
            if len(self.births or ()) != states - 1 or len(self.deaths or ()) != states - 1:
                raise InputError(f"with {states} rates, give {states - 1} births and {states - 1} deaths")
            return arrivals.birth_death_generator(np.array(self.births), np.array(self.deaths))
        if self.deaths or [len(row) for row in self.generator] != [states] * states:
            raise InputError(f"with {states} rates, give a generator of {states} rows of {states}, and no deaths")
        matrix = np.array(self.generator)
        moves = matrix - np.diag(np.diag(matrix))
        for row in range(states):
            if moves[row].min() < 0 or abs(matrix[row].sum()) > 1e-6 * moves[row].sum():
                raise InputError(
                    f"row {row + 1} of the generator must sum to 0 and be negative only on the diagonal; "
                    "write thirds and the like as fractions, 1/3"
                )
        return moves - np.diag(moves.sum(axis=1))

    def modulation(self) -> MarkovModulation:
        self._exactly_one("generator", "births")
        if not 2 <= len(self.rates) <= MOST_STATES or not any(self.rates):
            raise InputError(f"give from 2 to {MOST_STATES} rates, at least one above 0")
        generator = self._generator()
        reachable = generator != 0
        for _ in range(len(generator).bit_length()):
            reachable = reachable @ reachable
        if not reachable.all():
            raise InputError("every state must be reachable from every other; add the missing transitions")
        return MarkovModulation.of(generator, np.array(self.rates))

    def build(self) -> ArrivalProcess:
        return ArrivalProcess(Exponential(1.0), self.modulation())


class Cox(Mmpp):
    """The general composition M∘C: any renewal process on a Markov-modulated clock. c_A² = c_M² + c_C²."""

    symbol = "Cox"
    base: Service = setting("M", "The gaps of the renewal process M, of mean 1.")

    def build(self) -> ArrivalProcess:
        return ArrivalProcess(_unit_mean(self.base), self.modulation())


class Ipp(Rich):
    """An interrupted Poisson process, of mean rate 1."""

    symbol = "IPP"
    scv: Annotated[float, *number(1, 10_000, exclusive=True)] | None = setting(
        None, "The IPP that equals `H2(1, scv)`."
    )
    mean_on: Positive | None = setting(None, "Or: the mean time on, in mean gaps between arrivals.")
    mean_off: Positive | None = setting(None, "With `mean_on`: the mean time off.")

    def build(self) -> ArrivalProcess:
        self._exactly_one("scv", "mean_on")
        self._exactly_one("scv", "mean_off")
        on, off = arrivals.interrupted_poisson(self.scv)[1:] if self.scv else (self.mean_on, self.mean_off)
        assert on and off
        generator = arrivals.birth_death_generator(np.array([1 / on]), np.array([1 / off]))
        return ArrivalProcess(Exponential(1.0), MarkovModulation.of(generator, np.array([1 + off / on, 0])))


class Mixed(Rich):
    """A rate multiplied by one random level for the whole replication. Its c_A² is infinite."""

    symbol = "Mixed"
    level: Service = setting(REQUIRED, "The distribution of the level, of mean 1.")
    base: Service = setting("M", "The gaps of the renewal process, of mean 1.")

    def build(self) -> ArrivalProcess:
        return ArrivalProcess(_unit_mean(self.base), RandomLevel(_unit_mean(self.level)))


class Observed(Rich):
    """Draws from observed values. In a plan they are seconds; as gaps between arrivals they are scaled."""

    symbol = "Empirical"
    values: list[NonNegative] | None = setting(None, "The values.")
    weights: list[NonNegative] | None = setting(None, "How often each occurs; equal by default.")
    file: File | None = setting(None, "Or: a file with one column of values.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self._exactly_one("values", "file")
        if self.weights is not None and (len(self.weights) != len(self.values or ()) or not any(self.weights)):
            raise InputError("give one weight for each of the values, at least one above 0")
        return self

    def build(self) -> Distribution:
        if self.file:
            from peakstaff.reading import read_values

            values, _ = read_values(self.file)
        else:
            values = np.array(self.values)
        weights = np.array(self.weights) if self.weights else np.ones(len(values))
        if not values @ weights > 0:
            raise InputError("give at least one value above 0")
        if len(np.unique(values)) > MOST_DISTINCT_VALUES:
            raise InputError(f"more than {MOST_DISTINCT_VALUES:,} distinct values; round them or take a sample")
        return Empirical.of(values, weights)


RICH: dict[str, type[Rich]] = {"mmpp": Mmpp, "cox": Cox, "ipp": Ipp, "mixed": Mixed, "empirical": Observed}


def _read_mapping(written: dict[str, Any], info: ValidationInfo) -> Choice:
    kind = next((standard_key(value) for key, value in written.items() if standard_key(key) == "type"), "")
    if kind not in RICH:
        raise InputError(f"a mapping needs a known type; {suggest(kind, RICH)}")
    section = RICH[kind].model_validate(written, context=info.context)
    value = section.build()
    spelled = section.model_dump(exclude_none=True) | {"type": kind}
    return Choice(f"{section.symbol}#{digest(value)[:6]}", value, spelled)
