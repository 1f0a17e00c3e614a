"""What to do about a plan that is under way, in a planner's words. The action comes first, once for each group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.calibration import error_scale
from peakstaff.model.week import HOUR, clock
from peakstaff.planning.spec import UNNAMED
from peakstaff.planning.tracking.status import GroupStatus, Status
from peakstaff.reports.text_tables import Row, console_table
from peakstaff.reports.tracking import progress
from peakstaff.reports.tracking.moves import Move, moves_of
from peakstaff.reports.wording.days import day_and_time, day_name
from peakstaff.reports.wording.measures import rough_amount
from peakstaff.reports.wording.numbers import figure, listed
from peakstaff.reports.wording.subjects import about, for_subject, said_once

COLUMNS = ["date", "start", "forecast", "arrivals", "updated", "people", "people_needed"]
MOST_MOVES = {1: 4, 2: 3, 3: 2}  # in the advice to one group, by the number of groups; with more groups, one each


@dataclass(frozen=True)
class Advice:
    actions: list[str]  # for the rest of today, or else the next open day
    caveats: list[str]
    later_days: list[str]  # the change in each group's hours after that day
    moment: str
    sentences: list[str]  # on the one queue of a simple plan
    queue_table: list[Row]  # on named queues

    @property
    def table_key(self) -> str:
        is_marked = any(progress.BEYOND_CHANCE_MARK in cell for row in self.queue_table for cell in row.values())
        return f"{progress.BEYOND_CHANCE_MARK}More than chance." if is_marked else ""

    @property
    def lines(self) -> list[str]:
        """What the console shows. The later days of several groups are left to the page."""
        table = console_table(self.queue_table) if self.queue_table else []
        later_days = self.later_days if len(self.later_days) == 1 else []
        lines = [*self.actions, *self.caveats, *later_days, f"At {self.moment}:", *self.sentences, *table]
        return [*lines, self.table_key] if self.table_key else lines


def tracking_table(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=rows["start"].map(clock))[COLUMNS].round(2)


def moment(status: Status) -> str:
    return day_and_time(status.now)


def _about_group(status: Status, group: str, sentence: str) -> str:
    return about(group, sentence) if len(status.groups) > 1 else sentence


def _seconds_into(status: Status, date: str) -> float:
    """The time now, counted from the start of a date. It is negative for a date to come."""
    return float((status.now - np.datetime64(date)) / np.timedelta64(1, "s"))


def _moves_in_words(moves: Sequence[Move], now: float) -> str:
    """The changes as a list, such as `3 more people from 10:00 to 12:00, 1 fewer from 15:00 to 16:00`."""
    parts: list[str] = []
    for move in moves:
        noun = "" if parts else " person" if abs(move.people) == 1 else " people"
        change = f"{abs(move.people)} {'more' if move.people > 0 else 'fewer'}{noun}"
        parts.append(f"{change} from {clock(max(move.start, now))} to {clock(move.end)}")
    return ("" if all(move.is_exact for move in moves) else "about ") + ", ".join(parts)


def _short_queues(status: Status, group: str) -> dict[str, str]:
    """What each of a group's queues can expect as advised, if that misses its target by enough to matter."""
    short = {}
    for name in status.plan.groups[group].group.serves:
        target, next_day = status.plan.queues[name].target, status.queues[name].next_day
        if next_day and target.shortfall(next_day.as_advised.expected) > error_scale.tolerance(target):
            short[name] = rough_amount(target.measure, next_day.as_advised.expected)
    return short


def _strays(status: Status, group: str) -> bool:
    """Whether any of a group's queues differs from the plan by more than chance."""
    return any(status.queues[name].is_beyond_chance for name in status.plan.groups[group].group.serves)


def _when(status: Status, rows: pd.DataFrame) -> str:
    date = rows["date"].iloc[0]
    return "today" if date == progress.today(status) else f"on {day_name(date)}"


def _change_sentence(status: Status, group: str, rows: pd.DataFrame, moves: Sequence[Move]) -> str:
    when, changes = _when(status, rows), _moves_in_words(moves, _seconds_into(status, rows["date"].iloc[0]))
    if _short_queues(status, group):
        return f"{when[0].upper()}{when[1:]} you need {changes}."
    if all(move.people < 0 for move in moves):
        return f"You can stay on target {when} with {changes}."
    return f"To stay on target {when}, you need {changes}."


def _actions(status: Status, next_days: Mapping[str, pd.DataFrame]) -> list[str]:
    """A sentence for each group that needs a change, and then one for all that do not."""
    changing, keeping = [], []
    for group, rows in next_days.items():
        moves = moves_of(rows, MOST_MOVES.get(len(status.groups), 1))
        if moves and _strays(status, group):
            changing.append(_about_group(status, group, _change_sentence(status, group, rows, moves)))
        else:
            reason = "" if _strays(status, group) else ": what differs is within chance"
            keeping.append((group, f"Keep to the plan {_when(status, rows)}{reason}."))
    return [*changing, *said_once(keeping, status.groups, most_figures=0)] or ["The plan's dates are over."]


def _is_beyond_flex(status: Status, rows: pd.DataFrame) -> bool:
    """Whether some change is larger than the plan's `flex`, or sooner than its `notice`."""
    goal, changes = status.plan.goal, (rows["people_needed"] - rows["people"]).abs()
    is_too_soon = (changes > 0) & (rows["start"] < _seconds_into(status, rows["date"].iloc[0]) + goal.notice)
    return bool(goal.flex and (is_too_soon | (changes > goal.flex * rows["people"] + 0.5)).any())


def _caveats(status: Status, next_days: Mapping[str, pd.DataFrame]) -> list[str]:
    """Say once, for all groups, where the advice falls short of a target or runs into a limit."""
    at_limit = [name for name in next_days if (status.groups[name].is_at_limit & status.groups[name].next_day).any()]
    straying = {name: rows for name, rows in next_days.items() if _strays(status, name)}
    short = {queue: result for name in (*straying, *at_limit) for queue, result in _short_queues(status, name).items()}
    caveats = []
    if short:
        results = listed(for_subject(queue, result) for queue, result in short.items())
        caveats.append(f"That gives {results}, short of the target.")
    if at_limit:
        where = f" in {listed(at_limit)}" if len(at_limit) < len(next_days) else ""
        caveats.append(f"`max_servers` allows no more{where}.")
    if any(_is_beyond_flex(status, rows) for rows in straying.values()):
        caveats.append("Some of that is beyond your `flex` or `notice`.")
    if status.plan.shift_costs and any(moves_of(rows, 1) for rows in straying.values()):
        caveats.append("Changes are against those on shift.")
    return caveats


def _later_days(group: GroupStatus) -> str:
    """Give the change in a group's hours after its next day. The result is empty if there is none."""
    later = group.rows[group.rest & ~group.next_day]
    hours = ((later["people_needed"] - later["people"]) * (later["end"] - later["start"])).sum() / HOUR
    return f"The later days need {figure(abs(hours))} {'more' if hours > 0 else 'fewer'} hours in all." if hours else ""


def advice(status: Status) -> Advice:
    next_days = {name: group.rows[group.next_day] for name, group in status.groups.items() if group.next_day.any()}
    later_days = {name: _later_days(group) for name, group in status.groups.items()}
    is_simple = not status.plan.has_named_queues
    return Advice(
        actions=_actions(status, next_days),
        caveats=_caveats(status, next_days),
        later_days=[_about_group(status, name, sentence) for name, sentence in later_days.items() if sentence],
        moment=moment(status),
        sentences=progress.in_short(status, UNNAMED) if is_simple else [],
        queue_table=[] if is_simple else progress.queue_table(status),
    )
