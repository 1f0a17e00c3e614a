"""Synthetic call logs whose rate, burstiness, service times and patience are known."""

import datetime
import heapq
import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.random import Generator

from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.arrivals import gaps_with
from peakstaff.model.distributions import Distribution, Exponential, Gamma, Lognormal
from peakstaff.model.history import History, Log
from peakstaff.model.reported import Reported
from peakstaff.model.week import DAY, HOUR

OFFICE_DAY = (0,) * 8 + (60, 110, 140, 130, 100, 110, 125, 115, 85, 50) + (0,) * 6


@dataclass(frozen=True)
class Centre:
    """A made-up centre. Times are in seconds."""

    hourly: tuple[float, ...] = OFFICE_DAY  # mean arrivals in each of the 24 hours
    weekdays: tuple[float, ...] = (1.2, 1.0, 1.0, 0.95, 0.85, 0.0, 0.0)  # multiplies them, Monday first
    arrival_scv: float = 1.0  # c_A² of the renewal process behind the arrivals
    service: Distribution = field(default_factory=lambda: Lognormal(240, 1))
    patience: Distribution | None = field(default_factory=lambda: Exponential(400))
    occupancy: float = 0.9  # each hour is staffed to its offered load over this
    growth: float = 0.0  # of the volume, as a share of the first day's, per day
    day_spread: float = 0.0  # the coefficient of variation of a random factor on each day's volume
    first_day: datetime.date = datetime.date(2024, 1, 1)

    def expected(self, days: int) -> Floats:
        """Mean arrivals, days by hours."""
        day = np.arange(days)
        volume = np.array(self.weekdays)[(self.first_day.weekday() + day) % 7] * (1 + self.growth * day)
        return np.outer(volume, self.hourly)


def _arrival_times(hourly: Floats, scv: float, rng: Generator) -> Floats:
    """A stationary renewal process of rate 1, run on the clock of the cumulative rate."""
    cumulative = np.append(0, np.cumsum(hourly))
    gaps = gaps_with(scv)
    points = np.array([rng.random() * gaps.sample_length_biased(rng)])
    while points[-1] < cumulative[-1]:
        points = np.append(points, points[-1] + np.cumsum(gaps.sample(rng, int(cumulative[-1] / 4) + 100)))
    points = points[points < cumulative[-1]]
    hour = np.searchsorted(cumulative, points, side="right") - 1
    return (hour + (points - cumulative[hour]) / hourly[hour]) * HOUR


def _queue(times: Floats, services: Floats, patience: Floats, servers: list[int]) -> tuple[Floats, Flags]:
    """Waits and abandonments, first come first served, with `servers` for each hour."""
    finishes, turns = [math.inf], []
    turn, level, hour_ends = 0.0, servers[0], HOUR
    for arrival, service, limit in zip(times.tolist(), services.tolist(), patience.tolist(), strict=True):
        if arrival > turn:
            turn = arrival
        while True:
            while finishes[0] <= turn:
                heapq.heappop(finishes)
            if turn >= hour_ends:
                hour = int(turn // HOUR)
                level, hour_ends = servers[min(hour, len(servers) - 1)], (hour + 1) * HOUR
            if len(finishes) - 1 < level:
                break
            turn = min(finishes[0], hour_ends)
        turns.append(turn)
        if turn - arrival <= limit:
            heapq.heappush(finishes, turn + service)
    waits = turns - times
    return np.minimum(waits, patience), waits > patience


def synthetic_history(centre: Centre, days: int, seed: int) -> History:
    """`days` calendar days of a centre, with exact times."""
    rng = np.random.default_rng(seed)
    expected = centre.expected(days)
    factors = Gamma(1, centre.day_spread**2).sample(rng, days) if centre.day_spread else np.ones(days)
    times = _arrival_times((expected * factors[:, None]).ravel(), centre.arrival_scv, rng)
    services = centre.service.sample(rng, len(times))
    patience = centre.patience.sample(rng, len(times)) if centre.patience else np.full(len(times), math.inf)
    servers = np.ceil(expected.ravel() / HOUR * centre.service.mean / centre.occupancy)
    # After closing, one server stays for those still waiting.
    waits, abandoned = _queue(times, services, patience, np.maximum(servers, 1).astype(int).tolist())
    start = (centre.first_day - datetime.date(1970, 1, 1)).days * DAY
    return History.of_log(Log(start + times, 0, np.where(abandoned, np.nan, services), waits, abandoned))


def synthetic_log(centre: Centre, days: int, seed: int) -> pd.DataFrame:
    """The same history as a phone system would export it: a row per call, to the second."""
    log = synthetic_history(centre, days, seed).log
    assert log and log.durations is not None and log.waits is not None and log.abandoned is not None
    return pd.DataFrame(
        {
            "time": log.times.astype(np.int64).astype("datetime64[s]"),
            "wait_seconds": log.waits.round().astype(np.int64),
            "duration_seconds": pd.array(np.maximum(log.durations.round(), 1), dtype="Int64"),
            "outcome": np.where(log.abandoned, "abandoned", "served"),
        }
    )


def as_report(history: History, slot: int = 1800, answer_within: float = 20) -> History:
    """A synthetic history as an interval report would give it, with the answer speed and the time to abandon."""
    log = history.log
    assert log and log.durations is not None and log.waits is not None and log.abandoned is not None
    shape = (len(history.dates), DAY // slot)
    cells = np.searchsorted(history.dates.astype(int), log.times // DAY) * shape[1] + log.times % DAY // slot

    def totals(values: Floats | Flags) -> Floats:
        return np.bincount(cells.astype(int), np.nan_to_num(values * 1.0), shape[0] * shape[1]).reshape(shape)

    answered, abandoned = totals(~log.abandoned), totals(log.abandoned)
    with np.errstate(invalid="ignore"):
        reported = Reported(
            service_level=totals(~log.abandoned & (log.waits <= answer_within)) / (answered + abandoned),
            wait=totals(log.waits * ~log.abandoned) / answered,
            abandoned=abandoned,
            answer_within=answer_within,
            time_to_abandon=totals(log.waits * log.abandoned) / abandoned,
        )
        return History(history.dates, answered + abandoned, totals(log.durations) / answered, reported=reported)
