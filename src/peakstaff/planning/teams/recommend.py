"""Servers for each group, in the final forecast and in each trial."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice, warning
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.goal import Table
from peakstaff.planning.prospects.response import Prospect
from peakstaff.planning.recommend import Tables
from peakstaff.planning.teams.groups import Group, Pool
from peakstaff.planning.teams.queues import Occasion, Queues
from peakstaff.planning.teams.search import Found, PoolSearch
from peakstaff.planning.teams.shared_replay import SharedReplay
from peakstaff.planning.teams.sharing import with_servers
from peakstaff.planning.teams.together import total_forecasts

MOST_SEARCHES = 4  # among the trials; the others level the margins of the latest search before them


@dataclass(frozen=True, eq=False)
class TeamChoice:
    confidence: float | None
    tables: Tables  # by group
    prospects: dict[str, Prospect]  # by queue


@dataclass(frozen=True, eq=False)
class Teams:
    groups: Sequence[Group]
    total: Forecasts  # whose rows the tables have
    own: TeamChoice
    by_confidence: Sequence[TeamChoice]
    trials: Sequence[Tables]
    backlogs: dict[str, Floats]  # of each queue whose target allows one, in its own rows
    notices: Sequence[tuple[str, Notice]]  # each with its queue, if it has one


def _capped(tables: Tables, most: int | None) -> Tables:
    """Each server beyond the limit is taken from the group that has kept the largest share of its own."""
    wanted = np.array([table.servers for table in tables.values()])
    servers = np.maximum(
        np.ceil(wanted * np.minimum((most or np.inf) / np.maximum(wanted.sum(axis=0), 1), 1)), 0
    ).astype(np.int64)
    while most and len(rows := np.flatnonzero(servers.sum(axis=0) > most)):
        servers[((servers - 1) / np.maximum(wanted, 1))[:, rows].argmax(axis=0), rows] -= 1
    return {name: with_servers(table, own) for (name, table), own in zip(tables.items(), servers, strict=True)}


class _Planner:
    """Staffs one occasion after another, each time starting from what it found before."""

    def __init__(self, queues: Queues, max_servers: int | None) -> None:
        self._queues, self._most = queues, max_servers
        self._found: dict[Pool, Found] = {}
        self.cut = 0  # the planned rows that the limit cut in the latest tables

    def searches(self, occasion: Occasion, replays: Sequence[SharedReplay]) -> dict[Pool, PoolSearch]:
        return {replay.pool: PoolSearch(occasion.together, replay, occasion.own) for replay in replays}

    def tables(self, occasion: Occasion, searches: Mapping[Pool, PoolSearch], *, renew: bool) -> Tables:
        nobody = np.zeros(len(occasion.together.total.load))
        tables = {group.name: Table(nobody, nobody + 1e-9, nobody) for group in self._queues.groups}
        for pool, search in searches.items():
            if renew or pool not in self._found:
                self._found[pool] = search.cheapest(self._found.get(pool, Found()))
            elif not pool.is_own_team:
                search.measure_ranges(search.tables(self._found[pool]))
                self._found[pool] = search.levelled(self._found[pool])
            tables |= search.tables(self._found[pool])
        total = sum(table.servers for table in tables.values())
        self.cut = int(np.sum((total > (self._most or np.inf)) & occasion.together.total.planned))
        return _capped(tables, self._most)

    def choice(self, occasion: Occasion, replays: Sequence[SharedReplay], *, renew: bool) -> TeamChoice:
        searches = self.searches(occasion, replays)
        tables, prospects = self.tables(occasion, searches, renew=renew), dict[str, Prospect]()
        for search in searches.values():
            prospects |= search.prospects(search.staffing(tables))
        return TeamChoice(
            next(iter(occasion.own.values())).goal.confidence, tables, {name: prospects[name] for name in occasion.own}
        )


def _out_of_reach(occasion: Occasion, choice: TeamChoice) -> Iterator[tuple[str, Notice]]:
    for name, own in occasion.own.items():
        target = own.goal.target
        shared, alone = (
            target.shortfall(each.promised(choice.confidence)) for each in (choice.prospects[name], own.prospect)
        )
        if shared > max(alone, 0) + 2 * error_scale.tolerance(target):
            yield name, warning("out of reach in teams", target=target)


def recommend_teams(queues: Queues, max_servers: int | None) -> Teams:
    planner, final, trials = _Planner(queues, max_servers), queues.final, []

    def replays_of(occasion: Occasion) -> list[SharedReplay]:
        return [queues.simulated(occasion.together, pool) for pool in occasion.pools]

    for number, trial in enumerate(each for each in queues.trials if each is not final):
        renew = number % math.ceil(len(queues.trials) / MOST_SEARCHES) == 0
        trials.append(planner.tables(trial, planner.searches(trial, replays_of(trial)), renew=renew))
    replays = replays_of(final)
    own = planner.choice(final, replays, renew=True)
    notices = (
        [("", warning("teams capped", most=max_servers, intervals=planner.cut))]
        if planner.cut
        else list(_out_of_reach(final, own))
    )

    offered = {
        name: {each.goal.confidence: each for each in queues.plans[name].recommendation.choices.by_confidence}
        for name in final.own
    }
    by_confidence = [
        own
        if confidence == own.confidence
        else planner.choice(
            replace(final, own={name: each[confidence] for name, each in offered.items()}), replays, renew=False
        )
        for confidence in next(iter(offered.values()))
    ]
    backlogs = {
        name: replay.replays[name].backlog(served)
        for replay in replays
        for name, served in replay.served(
            replay.staffing({group: table.servers for group, table in own.tables.items()})
        )[0].items()
        if queues.targets[name].allows_backlog
    }
    total = total_forecasts(queues.forecasts, final.together, [each.together for each in queues.trials])
    return Teams(queues.groups, total, own, by_confidence, trials or [own.tables], backlogs, notices)
