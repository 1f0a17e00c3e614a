"""Which rule keeps a roster from covering its table: the one that would cover more if it alone were lifted."""

from collections.abc import Iterator

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.day import Day
from peakstaff.model.notice import Notice, warning
from peakstaff.model.week import DAY, HOUR
from peakstaff.shifts.cover import widest_cover
from peakstaff.shifts.gap import Gap, Obstacle
from peakstaff.shifts.minimums import refuse_idle_minimums
from peakstaff.shifts.program import program_without, rules_in_force
from peakstaff.shifts.roster import ShiftRoster, Shortage


def _hours(shortages: list[Shortage], start: float = -np.inf, end: float = np.inf) -> float:
    return sum(each.people * max(min(each.end, end) - max(each.start, start), 0) for each in shortages) / HOUR


def _shortages_without(roster: ShiftRoster, keys: set[str]) -> list[Shortage]:
    used = tuple({crew.start % DAY for crew in roster.crews})
    try:
        return widest_cover(program_without(roster.need, roster.rules, keys), used).shortages()
    except InputError:  # too large to try, or `min_people` would hold on more days than it can
        return roster.shortages()


def _obstacles(roster: ShiftRoster, shortages: list[Shortage]) -> Iterator[Obstacle]:
    keys = rules_in_force(roster.need, roster.rules)
    left = {key: _shortages_without(roster, {key}) for key in keys}
    gains = {key: gain for key in keys if (gain := _hours(shortages) - _hours(left[key])) > 1e-9}
    left_without_any = _shortages_without(roster, set(keys)) if keys else shortages
    for shortage in shortages:
        own = shortage.hours - 1e-9
        if helpful := [key for key in gains if _hours(left[key], shortage.start, shortage.end) < own]:
            most = max(gains[key] for key in helpful)
            yield Obstacle(tuple(key for key in helpful if gains[key] > most / 2))
        elif _hours(left_without_any, shortage.start, shortage.end) < own:
            yield Obstacle(tuple(gains)) if gains else Obstacle(keys, only_together=True)
        else:
            yield Obstacle(("length",))


def gaps_of(roster: ShiftRoster) -> list[Gap]:
    if not (shortages := roster.shortages()):
        return []
    edges, at_work = roster.on_duty()
    gaps = []
    for each, obstacle in zip(shortages, _obstacles(roster, shortages), strict=True):
        present = at_work[edges.searchsorted(each.start) : edges.searchsorted(each.end)]
        first, last = (Day.named(roster.need.day_name(int(time // DAY))) for time in (each.start, each.end - 1))
        start, end = each.start % DAY, each.end % DAY or DAY
        gaps.append(Gap(first, start, last, end, each.people, each.hours, not present.any(), obstacle))
    return gaps


def shortage_notices(roster: ShiftRoster) -> list[Notice]:
    """One warning, or none if the roster covers its table."""
    gaps = gaps_of(roster)
    return [warning("uncovered", rules=roster.rules, gaps=gaps)] if gaps else []


def refuse_unworkable(roster: ShiftRoster) -> None:
    """A roster with nobody on it is no plan."""
    refuse_idle_minimums(roster)
    if not roster.crews and (gaps := gaps_of(roster)):
        keys = " and ".join(dict.fromkeys(f"`{key}`" for gap in gaps for key in gap.obstacle.keys))
        raise InputError(f"the rules allow no shift at any time that needs people: check {keys} under `shifts`")
