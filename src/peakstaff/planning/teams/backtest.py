"""What the groups would have delivered to each queue on the trial days."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Dates, Flags
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.notice import Notice
from peakstaff.model.schedule import Schedule
from peakstaff.planning.backtest import ROSTER
from peakstaff.planning.recommend import RECOMMENDED
from peakstaff.planning.replaying.own_roster import OwnRoster
from peakstaff.planning.replaying.segments import Segments
from peakstaff.planning.scorecard import Score, Scorecard
from peakstaff.planning.teams.queues import Queues
from peakstaff.planning.teams.recommend import Teams
from peakstaff.planning.teams.shared_replay import SharedReplay
from peakstaff.planning.teams.together import with_trials
from peakstaff.planning.typical_week import rows_of, typical_week

Contents = Mapping[str, History | Forecast]  # by queue
Staffer = Callable[[int, str, Segments], Schedule]  # of one group, in the trial with this number


@dataclass(frozen=True, eq=False)
class TeamBacktest:
    scores: dict[str, dict[str, Score]]  # by queue and method
    roster_people: dict[str, pd.DataFrame]  # by group: the roster's mean servers and people in each final row
    roster_hours: dict[str, float]  # by group: those paid on all the days that it was tried on, if any
    notices: Sequence[tuple[str, Notice]]  # each with its group


def _record(cards: Mapping[str, Scorecard | None], replay: SharedReplay, staffing: Mapping[str, Schedule]) -> None:
    served, handovers = replay.served(staffing, probed=True)
    for name, (rostered, handed_over) in replay.hours(staffing, handovers).items():
        if card := cards[name]:
            own = replay.replays[name]
            overtime = own.overtime(replay.able_to_serve(name, staffing), served[name])
            card.record(own, served[name], rostered, overtime + handed_over)


def scores_of(
    queues: Queues, contents: Contents, methods: Mapping[str, Staffer], covered: Mapping[str, Callable[[Dates], Flags]]
) -> dict[str, dict[str, Score]]:
    """By queue and method. A method that is in `covered` is judged only on the dates that its function accepts."""
    trials, cards = queues.trials, dict[str, dict[str, Scorecard]]()
    tried = {
        name: with_trials(own, [each.together.queues[name] for each in trials])
        for name, own in queues.forecasts.items()
    }
    for method in methods:
        cards[method] = {
            name: Scorecard(
                method,
                own,
                queues.targets[name],
                queues.volume,
                covered[method](own.trial_dates) if method in covered else None,
            )
            for name, own in tried.items()
        }
    for number, trial in enumerate(trials):
        for pool in trial.pools:
            replay = calm = queues.tested(trial.together, pool, contents)
            if any(len(trial.together.queues[name].surges) for name in pool.queues):
                calm = queues.tested(trial.together.without_surges(), pool, contents)
            for method, staffer in methods.items():
                staffing = {name: staffer(number, name, segments) for name, segments in replay.segments.items()}
                _record(cards[method], replay, staffing)
                if any(cards[method][name].ordinary for name in pool.queues):
                    _record({name: card.ordinary for name, card in cards[method].items()}, calm, staffing)
    return {
        name: {method: cards[method][name].score([each.arrivals for each in own.trials]) for method in methods}
        for name, own in tried.items()
    }


def backtest_teams(queues: Queues, teams: Teams, contents: Contents, rosters: Mapping[str, OwnRoster]) -> TeamBacktest:
    """`rosters` are the planner's own, for every group or for none."""
    total = teams.total
    methods: dict[str, Staffer] = {
        RECOMMENDED: lambda number, group, segments: segments.staffing(teams.trials[number][group].servers)
    }
    dates = (
        total.trial_dates[np.all([each.covered for each in rosters.values()], axis=0)]
        if rosters
        else total.trial_dates[:0]
    )
    if len(dates) and all(each.can_be_tried for each in rosters.values()):
        methods[ROSTER] = lambda number, group, segments: rosters[group].staffing(
            segments, teams.trials[number][group].servers
        )
    scores = scores_of(queues, contents, methods, {ROSTER: lambda own: np.isin(own, dates)})

    rows, notices = rows_of(total.final, 1.0, np.zeros(len(total.final.load), np.int64)), []
    for group, roster in rosters.items():
        week = typical_week(total, rows.assign(needed=teams.own.tables[group].servers))
        notices += [(group, notice) for notice in roster.notices(week[week["needed"] > 0].reset_index())]
    return TeamBacktest(
        scores,
        {group: roster.in_rows(rows) for group, roster in rosters.items()},
        {group: roster.paid_hours * len(dates) for group, roster in rosters.items() if ROSTER in methods},
        notices,
    )
