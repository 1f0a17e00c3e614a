"""Past demand as a grid of days by slots, whichever kind of file it came from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from peakstaff.model.arrays import Dates, Flags, Floats, Ints
from peakstaff.model.arrivals import places_in_slots
from peakstaff.model.reported import Reported
from peakstaff.model.spells import AgentTime
from peakstaff.model.week import DAY, weekdays_of

_DENSE = 50  # arrivals a day


@dataclass(frozen=True, eq=False)
class Log:
    """One entry per arrival, in time order. A column that the file lacks is None; an empty cell is NaN."""

    times: Floats  # local clock, in seconds since 1970
    resolution: float  # what the times were rounded down to
    durations: Floats | None = None  # NaN for those who were not served
    waits: Floats | None = None
    abandoned: Flags | None = None
    agents: Ints | None = None  # a number for whoever answered, or -1; their names are not kept
    queues: Ints | None = None  # a place in `queue_names`, or -1
    queue_names: tuple[str, ...] = ()

    def take(self, index: Flags | Ints | slice) -> "Log":
        columns: dict[str, Any] = {
            name: part[index] for name, part in vars(self).items() if isinstance(part, np.ndarray)
        }
        return replace(self, **columns)


@dataclass(frozen=True, eq=False)
class History:
    """Arrivals by day and slot. The slots cover midnight to midnight on the local clock.

    A day without data has no row, and a slot without data is NaN: neither is zero demand.
    """

    dates: Dates
    counts: Floats  # days x slots
    handle_times: Floats | None = None  # days x slots: the mean service time, from a file of counts
    log: Log | None = None  # from a file with one row per arrival
    reported: Reported | None = None  # from a file of counts that says what happened
    answered: Floats | None = None  # days x slots: how many were served, from a file of counts that says so
    agent_time: AgentTime | None = None  # on these dates, from a log that names agents

    @classmethod
    def of_log(cls, log: Log, agent_time: AgentTime | None = None) -> "History":
        """Count a log in slots much shorter than a service: 15 s, or a minute if it is sparse or spans over a year."""
        day = (log.times // DAY).astype(np.int64)
        days = day[np.append(True, day[1:] != day[:-1])]
        finest = 15 if np.ptp(days) < 366 and len(day) >= _DENSE * len(days) else 60
        slot = finest if log.resolution <= 1 else max(int(log.resolution), 60)
        edges = days[:, None] * DAY + np.arange(0, DAY + 1, slot)
        counts = np.diff(np.searchsorted(log.times, edges.astype(float)))
        dates = days.astype("datetime64[D]")
        return cls(dates, counts.astype(float), log=log, agent_time=agent_time and agent_time.on(dates))

    @classmethod
    def together(cls, histories: Sequence["History"]) -> "History":
        """Of several queues as one. It keeps what all of them know of durations, and nothing of agents."""
        dates = np.unique(np.concatenate([each.dates for each in histories]))
        logs = [each.log for each in histories if each.log]
        if len(logs) == len(histories):
            columns: dict[str, Any] = {
                name: [getattr(log, name) for log in logs] for name in ("times", "durations", "waits", "abandoned")
            }
            known: dict[str, Any] = {
                name: np.concatenate(parts)
                for name, parts in columns.items()
                if all(part is not None for part in parts)
            }
            log = Log(resolution=max(log.resolution for log in logs), **known)
            whole = cls.of_log(log.take(np.argsort(log.times, kind="stable")))
            return whole.with_empty_days(np.setdiff1d(dates, whole.dates))
        slot = math.lcm(*(each.slot for each in histories))
        padded = [each.with_empty_days(np.setdiff1d(dates, each.dates)) for each in histories]
        served, work = np.sum([each.service_totals(slot) for each in padded], axis=0)
        handle_times = np.divide(work, served, out=np.full(work.shape, np.nan), where=served > 0)
        return cls(
            dates,
            np.sum([each.in_slots(slot).counts for each in padded], axis=0),
            handle_times if served.any() else None,
        )

    @property
    def slot(self) -> int:
        """The length of a slot in seconds."""
        return DAY // self.counts.shape[1]

    @property
    def weekdays(self) -> Ints:
        return weekdays_of(self.dates)

    def on_dates(self, grid: Floats, dates: Dates) -> Floats:
        """Lay values for the history's days and slots on other dates. A date that the history lacks has NaN."""
        laid = np.full((len(dates), grid.shape[1]), np.nan)
        laid[np.isin(dates, self.dates)] = grid[np.isin(self.dates, dates)]
        return laid

    def _of_log(self, values: Floats | Flags, width: int) -> Floats:
        """The sums of a value for each arrival, in days by stretches of `width` seconds."""
        assert self.log is not None
        edges = self.dates.astype(np.int64)[:, None] * DAY + np.arange(0, DAY + 1, width)
        return np.diff(np.append(0.0, np.cumsum(values))[np.searchsorted(self.log.times, edges.astype(float))])

    def service_totals(self, width: int) -> tuple[Floats, Floats]:
        """How many service times are known, and their sum, in days by stretches of `width` seconds."""
        shape = (len(self.dates), DAY // width)
        if self.log is not None and self.log.durations is not None:
            timed = np.isfinite(self.log.durations)
            return self._of_log(timed, width), self._of_log(np.where(timed, self.log.durations, 0), width)
        if self.handle_times is None:
            return np.zeros(shape), np.zeros(shape)
        served = np.where(np.isfinite(self.handle_times), np.nan_to_num(self.counts), 0.0)
        work = served * np.nan_to_num(self.handle_times)
        return served.reshape(*shape, -1).sum(axis=2), work.reshape(*shape, -1).sum(axis=2)

    def abandoned_totals(self, width: int) -> Floats:
        """How many gave up, in days by stretches of `width` seconds. NaN where the file does not say."""
        if self.log is not None and self.log.abandoned is not None:
            return self._of_log(self.log.abandoned, width)
        if self.reported is None or self.reported.abandoned is None:
            return np.full((len(self.dates), DAY // width), np.nan)
        known = np.where(self.counts > 0, self.reported.abandoned, 0)
        return History(self.dates, known).in_slots(width).counts

    def in_slots(self, width: int) -> "History":
        """Only the counts, in slots of `width` seconds. A slot is missing if any part of it is."""
        return History(self.dates, self.counts.reshape(len(self.dates), DAY // width, -1).sum(axis=2))

    def of_answered(self, width: int) -> "History":
        """Like `in_slots`, but of those who were served, if the file tells of most of them."""
        log, everyone, answered = self.log, self.in_slots(width), None
        if log is not None and log.durations is not None:
            answered = self._of_log(np.isfinite(log.durations), width)
        elif log is not None and log.abandoned is not None:
            answered = self._of_log(~log.abandoned, width)
        elif self.answered is not None:
            answered = History(self.dates, self.answered).in_slots(width).counts
        elif self.handle_times is not None:
            answered = self.service_totals(width)[0]
        if answered is None or np.nansum(answered) < np.nansum(everyone.counts) / 2:
            return everyone
        return History(self.dates, np.where(np.isfinite(everyone.counts), answered, np.nan))

    def select(self, days: Flags) -> "History":
        """The history of the days marked True."""
        if days.all():
            return self
        log = self.log
        if log is not None:
            log = log.take(np.repeat(days, np.nansum(self.counts, axis=1).astype(np.int64)))
        handle_times, answered = (None if grid is None else grid[days] for grid in (self.handle_times, self.answered))
        reported = self.reported and self.reported.select(days)
        agent_time = self.agent_time and self.agent_time.on(self.dates[days])
        return History(self.dates[days], self.counts[days], handle_times, log, reported, answered, agent_time)

    def with_empty_days(self, dates: Dates) -> "History":
        """With these further days, on which nobody came."""
        if not len(dates):
            return self
        places = np.searchsorted(self.dates, dates)
        handle_times, answered = (
            None if grid is None else np.insert(grid, places, empty, axis=0)
            for grid, empty in ((self.handle_times, np.nan), (self.answered, 0))
        )
        counts = np.insert(self.counts, places, 0, axis=0)
        reported = self.reported and self.reported.with_gaps(places)
        every_date = np.insert(self.dates, places, dates)
        return History(every_date, counts, handle_times, self.log, reported, answered, self.agent_time)

    def _logged(self, day: int) -> Log:
        assert self.log is not None
        midnight = float(self.dates[day].astype(np.int64) * DAY)
        return self.log.take(slice(*np.searchsorted(self.log.times, [midnight, midnight + DAY])))

    def arrivals(self, day: int, rng: Generator, scv: float = 1.0) -> Floats:
        """Arrival times on `dates[day]`, in order, in seconds from its midnight, for replaying it.

        What the file does not say is drawn: the place within a slot, as bursty as `scv`, or uniformly within a log's
        finer rounding. Slots without data get no arrivals.
        """
        if self.log is not None and self.log.resolution < self.slot:
            starts = self._logged(day).times % DAY
            return np.sort(starts + self.log.resolution * rng.random(len(starts)))
        counts = np.nan_to_num(self.counts[day])
        whole = np.floor(counts + rng.random(len(counts))).astype(np.int64)
        return self.slot * (np.repeat(np.arange(len(whole)), whole) + places_in_slots(whole, scv, rng))

    def service_times(self, day: int, arrivals: Floats) -> Floats:
        """For each of that day's `arrivals`: its own duration, or its slot's mean. NaN where the file has none."""
        times: Floats | None = None
        if self.log is not None:
            times = self._logged(day).durations
        elif self.handle_times is not None:
            means = self.handle_times[day, (arrivals // self.slot).astype(np.int64)]
            times = np.where(means > 0, means, np.nan)
        return np.full(len(arrivals), np.nan) if times is None else times.copy()
