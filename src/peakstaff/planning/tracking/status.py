"""How a plan that is under way is doing, and what it needs from now on. The reports of `track` are made from this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Flags
from peakstaff.model.notice import Notice
from peakstaff.model.system import Target
from peakstaff.planning.plan import Plan
from peakstaff.planning.uncertainty.promise import Promise

BEYOND_CHANCE = 2.0  # standard deviations


@dataclass(frozen=True)
class Deviation:
    """An actual figure beside the one that was planned for."""

    actual: float
    planned: float
    by_chance: float  # the standard deviation of their difference, if the plan were right

    @property
    def ratio(self) -> float:
        return self.actual / self.planned

    @property
    def is_beyond_chance(self) -> bool:
        return abs(self.actual - self.planned) > BEYOND_CHANCE * self.by_chance


@dataclass(frozen=True, eq=False)
class Projection:
    """What a queue can expect in some of the rows to come, with the people who are planned and with those needed."""

    rows: Flags
    as_planned: Promise
    as_advised: Promise


@dataclass(frozen=True, eq=False)
class QueueStatus:
    rows: pd.DataFrame  # `date`, `start`, `end`, `forecast`, `arrivals` (NaN unless past and known), `updated` (or NaN)
    arrivals: Deviation  # on all days so far
    latest_day: Deviation  # the arrivals of the last date with any
    handle_time: Deviation | None
    results: Mapping[str, tuple[float, float]]  # the two sums so far of each measure that the file shows
    counted_by: Target  # the time limit and the treatment of abandoners behind those sums
    next_day: Projection | None  # for the rest of today, or else the next open day
    rest: Projection | None  # from now to the end of the plan

    @property
    def is_beyond_chance(self) -> bool:
        """Whether its arrivals or its handle time differ from the plan by more than chance."""
        return any(each.is_beyond_chance for each in (self.arrivals, self.latest_day, self.handle_time) if each)


@dataclass(frozen=True, eq=False)
class GroupStatus:
    rows: pd.DataFrame  # `date`, `start`, `end`, `people` (planned, or on shift) and `people_needed`
    next_day: Flags  # its rows in the rest of today, or else on the next open day
    rest: Flags  # all its rows to come
    is_at_limit: Flags  # the rows in which `max_servers` holds `people_needed` down


@dataclass(frozen=True, eq=False)
class Status:
    plan: Plan
    now: np.datetime64
    rows: pd.DataFrame  # the columns of all queues and of all groups, added up
    queues: Mapping[str, QueueStatus]
    groups: Mapping[str, GroupStatus]
    notices: Sequence[tuple[str, Notice]]  # each with the queue that it is about, or with "" for all
