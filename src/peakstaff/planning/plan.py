"""A plan: what each queue can expect, and the people whom each group needs. Every report is made from it.

A simple plan has one queue and one group, and both are called `UNNAMED`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.group import Group
from peakstaff.model.notice import Notice
from peakstaff.model.system import Target
from peakstaff.planning.backtest.methods import RECOMMENDED, SHIFTS
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.demand.combined_forecasts import CombinedForecasts
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.observed.check import ModelCheck, Observed
from peakstaff.planning.people.totals import Totals
from peakstaff.planning.people.what_ifs import WhatIf
from peakstaff.planning.shifts.costs import ShiftCost
from peakstaff.planning.spec import UNNAMED, Employment
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.limit import LimitCut
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.staffing.table import StaffingTable
from peakstaff.planning.uncertainty.promise import Promise
from peakstaff.shifts.roster import ShiftRoster


@dataclass(frozen=True, eq=False)
class QueueResult:
    """One queue's demand, promise and backtest. Arrays have an entry for each row of `forecasts.final`."""

    goal: StaffingGoal
    forecasts: Forecasts
    promise: Promise  # of what the planner is told to work: the shifts if there are any, and else the people
    scores: Mapping[str, Score]  # the rows of backtest.csv by method, in their order
    outlook: pd.DataFrame  # for each planned row: what the table of people gives in each of PROMISED_MEASURES
    backlog: Floats | None  # if the target allows one: how many are waiting at the end of each row
    dedicated_tables: Mapping[str, StaffingTable]  # by method, with a team for this queue alone
    erlang_promise: Promise  # of that team, staffed by an Erlang calculator
    observed: Observed | None  # what its customers really had, if the file shows it
    check: ModelCheck | None  # of the model against those waits, or against those of all calls together
    hours_at_observed: float  # of servers a day, with which the plans would have given what was observed; or NaN
    shift_promises: Mapping[str, Promise]  # by way of making shifts; empty without shifts
    shift_scores: Mapping[str, Score]

    @property
    def target(self) -> Target:
        return self.goal.target

    @property
    def method(self) -> str:
        """The method among `scores` that the planner is told to work."""
        return SHIFTS if self.shift_scores else RECOMMENDED

    @property
    def falls_short(self) -> bool:
        """Whether it is expected to miss its target by enough to matter."""
        return self.target.shortfall(self.promise.expected) > error_scale.tolerance(self.target)


@dataclass(frozen=True, eq=False)
class GroupResult:
    """One group's servers, people and shifts. Arrays have an entry for each row of the plan's total forecast."""

    group: Group
    shrinkage: float  # as given, or else as measured in the file, or else 0
    table: StaffingTable
    people: Ints
    people_unrounded: Floats
    totals: Totals  # of `people`
    shifts: Mapping[str, ShiftRoster]  # by way of making them; empty without shifts
    shift_costs: Mapping[str, ShiftCost]
    current_roster: (
        pd.DataFrame | None
    )  # the mean `servers` and `people` of the planner's roster; NaN where it is silent
    current_roster_week: pd.DataFrame | None  # the same for each row of the typical week

    @property
    def servers(self) -> Ints:
        return self.table.servers

    @property
    def totals_to_roster(self) -> Totals:
        """The hours of the shifts if there are any, and else of the table of people."""
        return self.shift_costs[SHIFTS].totals if self.shift_costs else self.totals


@dataclass(frozen=True, eq=False)
class SeparateTeams:
    """What a team for each queue would take in place of groups that share, with shifts if the plan has shifts."""

    totals: Mapping[str, Totals]  # by queue
    is_comparable: bool  # False if they or the plan miss a target or are cut by a limit, so that no saving can be told


@dataclass(frozen=True, eq=False)
class Plan:
    queues: Mapping[str, QueueResult]
    groups: Mapping[str, GroupResult]
    forecasts: CombinedForecasts  # its `total` has the plan's rows, and its `final` moves a queue's values onto them
    employment: Employment
    what_ifs: Sequence[WhatIf]  # the first is the recommended plan; `steered` ones are there only with `flex`
    limit_cut: LimitCut | None
    separate_teams: SeparateTeams | None  # None unless a group serves several queues
    steering_moves: Ints | None  # with `flex`: the servers added or taken away in each group and row of the backtest
    pooled_observed: Observed | None  # the real waits of all calls as one, where their agents serve several queues
    notices: Sequence[
        tuple[str, Notice]
    ]  # each with the queue or group that it is about, or with "" for the whole plan
    pools: Sequence[PoolStaffing]  # from which `track` works out what a change would deliver

    @property
    def has_named_queues(self) -> bool:
        return list(self.queues) != [UNNAMED]

    @property
    def goal(self) -> StaffingGoal:
        """The first queue's goal. All but its target holds for every queue."""
        return next(iter(self.queues.values())).goal

    @property
    def volume(self) -> float:
        return self.goal.volume

    @property
    def method(self) -> str:
        """The method of the backtest that the planner is told to work."""
        return SHIFTS if self.shift_costs else RECOMMENDED

    @property
    def servers(self) -> Ints:
        return np.sum([group.servers for group in self.groups.values()], axis=0)

    @property
    def people(self) -> Ints:
        return np.sum([group.people for group in self.groups.values()], axis=0)

    @property
    def totals_to_roster(self) -> Totals:
        return Totals.sum(group.totals_to_roster for group in self.groups.values())

    @property
    def shift_costs(self) -> dict[str, ShiftCost]:
        """The shifts of all groups together, for each way of making them that every group has."""
        by_group = [group.shift_costs for group in self.groups.values() if group.shift_costs]
        ways = [way for way in (by_group[0] if by_group else ()) if all(way in costs for costs in by_group)]
        return {way: ShiftCost.sum([costs[way] for costs in by_group]) for way in ways}
