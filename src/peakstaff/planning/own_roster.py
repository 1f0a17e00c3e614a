"""A planner's own roster, laid on the days of a replay."""

import datetime
from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Dates, Floats, Ints
from peakstaff.model.roster import Roster, beyond_breaks
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, HOUR, WEEKDAYS, date_of, weekdays_of
from peakstaff.planning.formulas import people_needed
from peakstaff.planning.replay import Replay


def _as_typical_week(roster: Roster) -> Roster:
    """Each weekday's date with the median hours, which passes over holidays and events."""
    shifts = roster.shifts
    hours = (shifts["servers"] * (shifts["end"] - shifts["start"])).groupby(shifts["day"]).sum()
    ranked = hours.sort_values(kind="stable").index.to_numpy().astype(str)
    weekdays = weekdays_of(ranked.astype("datetime64[D]"))
    typical = {str((own := ranked[weekdays == day])[len(own) // 2]): WEEKDAYS[day] for day in set(weekdays)}
    return replace(roster, shifts=shifts[shifts["day"].isin(list(typical))].replace({"day": typical}))


class OwnRoster:
    def __init__(self, roster: Roster, shrinkage: float, replayed: Dates, cycle: int | None = None) -> None:
        """One for dates that are not `replayed` stands for its weekdays, if it is one week or lies in the future.

        A forecast's dates are simulated again every `cycle` days, and so is a roster for them.
        """
        self._cycle = None
        self._roster, self._shrinkage, self._replayed = roster, shrinkage, replayed
        self.notes: tuple[str, ...] = ()
        labels = set(roster.shifts["day"])
        if not all(label[0].isdigit() for label in labels):
            return
        # Night shifts on the last replayed date may be there only to cover the roster's first morning.
        if labels & set(map(str, replayed[:-1] if len(labels) > 1 else replayed)):
            self._cycle = cycle
            return
        dates = np.array(sorted(labels), "datetime64[D]")
        if len(set(weekdays_of(dates))) < len(dates):
            if dates[0] < replayed[-1]:
                first, last = replayed[[0, -1]]
                raise InputError(
                    f"none of the roster's dates is among the days replayed, {first} to {last}: give one week"
                )
            self.notes = (
                "The roster is for later dates, so each weekday is replayed as its date with the median hours.",
            )
        self._roster = _as_typical_week(roster)

    def _date(self, date: np.datetime64) -> datetime.date:
        first = self._replayed[0]
        return date_of(first + (date - first).astype(int) % self._cycle if self._cycle else date)

    def _changes(self, date: np.datetime64) -> tuple[Floats, Ints]:
        return astuple(self._roster.servers_on(self._date(date), self._shrinkage))

    def _people(self, date: np.datetime64) -> tuple[Floats, Ints]:
        times, heads = astuple(self._roster.on(self._date(date)))
        return times, heads if self._roster.counts_people else people_needed(
            heads, beyond_breaks(self._shrinkage, self._roster.paid_breaks)
        )

    def hours(self, dates: Dates, *, paid: bool = False) -> Floats:
        """On each date, of servers or of the people who are paid for them."""
        changes = map(self._people if paid else self._changes, dates)
        hours = np.array([heads @ np.diff(times, append=DAY) / HOUR for times, heads in changes])
        return hours / (1 - self._roster.paid_breaks) if paid else hours

    def schedule(self, replay: Replay) -> Schedule:
        """On the replay's clock. As with a plan, closing time changes nothing until the queue is served."""
        changes = list(map(self._changes, replay.days.dates))
        times = np.concatenate([midnight + own for midnight, (own, _) in zip(replay.midnights, changes, strict=True)])
        written = Schedule(times, np.concatenate([servers for _, servers in changes]))
        edges = np.union1d(times, np.append(replay.starts, replay.ends))
        segment = replay.starts.searchsorted(edges, "right") - 1
        is_open = (segment >= 0) & (edges < replay.ends[segment])
        on_duty = written.at(edges)
        kept = is_open | (on_duty > 0) | (edges == 0)
        return Schedule.of(edges[kept], on_duty[kept])

    def in_rows(self, week: pd.DataFrame) -> tuple[Floats, Floats]:
        """The mean servers and people in each row of a plan. A weekday is its last replayed date, or the next one."""
        servers, people = np.empty((2, len(week)))
        for day, rows in week.reset_index(drop=True).groupby("day", sort=False):
            date = np.datetime64(day) if day[0].isdigit() else self._replayed[-1]
            if day in WEEKDAYS:
                alike = self._replayed[weekdays_of(self._replayed) == WEEKDAYS.index(day)]
                date = alike[-1] if len(alike) else date + (WEEKDAYS.index(day) - date.item().weekday()) % 7
            for means, schedule in ((servers, Schedule(*self._changes(date))), (people, Schedule(*self._people(date)))):
                means[rows.index] = [
                    schedule.average(start, end) for start, end in zip(rows["start"], rows["end"], strict=True)
                ]
        return servers, people
