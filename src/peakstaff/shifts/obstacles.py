"""Which rule keeps a roster from covering its table: the one that would cover more if it alone were lifted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.notation import counted
from peakstaff.model.week import HOUR
from peakstaff.shifts.cover import widest_cover
from peakstaff.shifts.program import Program
from peakstaff.shifts.roster import ShiftRoster, Shortage
from peakstaff.shifts.rules import ANY_TIME, EVERY_WEEKDAY, Rules

_LIFTED_FOR_ALL: dict[str, Any] = {"max_people": None, "max_start_times": None, "days_on": None}
_LIFTED_FOR_TYPES: dict[str, Any] = {
    "max_people": None,
    "max_share": None,
    "days": EVERY_WEEKDAY,
    "starts": ANY_TIME,
    "breaks": (),
}


def _without(rules: Rules, keys: set[str]) -> Rules:
    types = tuple(
        replace(kind, **{key: _LIFTED_FOR_TYPES[key] for key in keys & set(_LIFTED_FOR_TYPES)}) for kind in rules.types
    )
    return replace(rules, types=types, **{key: _LIFTED_FOR_ALL[key] for key in keys & set(_LIFTED_FOR_ALL)})


def _hours(shortages: list[Shortage], start: float = -np.inf, end: float = np.inf) -> float:
    return sum(each.people * max(min(each.end, end) - max(each.start, start), 0) for each in shortages) / HOUR


def _shortages_without(roster: ShiftRoster, keys: set[str]) -> list[Shortage]:
    used = tuple({crew.start % (24 * HOUR) for crew in roster.crews})
    try:
        return widest_cover(Program(roster.need, _without(roster.rules, keys)), used).shortages()
    except InputError:  # too large to try
        return roster.shortages()


def rules_in_the_way(roster: ShiftRoster) -> Iterator[tuple[Shortage, str]]:
    shortages = roster.shortages()
    if not shortages:
        return
    keys = [key for key in _LIFTED_FOR_ALL | _LIFTED_FOR_TYPES if _without(roster.rules, {key}) != roster.rules]
    lifted = {f"`{key}`": _shortages_without(roster, {key}) for key in keys}
    lifted = {rule: left for rule, left in lifted.items() if _hours(left) < _hours(shortages) - 1e-9}
    gains = {rule: _hours(shortages) - _hours(left) for rule, left in lifted.items()}
    together = _shortages_without(roster, set(keys)) if keys else shortages
    for shortage in shortages:
        own = _hours([shortage]) - 1e-9
        helpful = [rule for rule, left in lifted.items() if _hours(left, shortage.start, shortage.end) < own]
        if helpful:
            most = max(gains[rule] for rule in helpful)
            yield shortage, " or ".join(rule for rule in helpful if gains[rule] > most / 2)
        elif _hours(together, shortage.start, shortage.end) < own:
            yield shortage, " or ".join(lifted) or " and ".join(f"`{key}`" for key in keys) + " together"
        else:
            yield shortage, "`length`, as no shift fits within the opening hours"


def shortage_lines(roster: ShiftRoster, most: int | None = None) -> list[str]:
    """A heading, and then a line for each stretch that is short. Empty if none is."""
    lines = [
        f"{roster.need.when(each.start, each.end)} is {each.people:,} short; in the way: {rule}"
        for each, rule in rules_in_the_way(roster)
    ]
    if not lines:
        return []
    hours = _hours(roster.shortages())
    heading = f"The shifts leave {hours:,.6g} hours of people uncovered, in {counted(len(lines), 'period')}"
    if most is not None and len(lines) > most:
        lines = [*lines[:most], f"and {len(lines) - most:,} more"]
    return [heading, *lines]
