"""The sentences about what a roster of shifts leaves uncovered, and why."""

from collections.abc import Sequence

from peakstaff.model.notation import counted
from peakstaff.model.week import DAY, HOUR, WEEKDAYS, clock
from peakstaff.reports.wording.numbers import figure, listed
from peakstaff.reports.wording.template import Sentences
from peakstaff.shifts.gap import Gap
from peakstaff.shifts.rules import ANY_TIME, EVERY_WEEKDAY, Rules

MOST_NAMED = 3  # periods, in one warning


def _people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"


def _when(rules: Rules, gap: Gap) -> str:
    """Such as `Monday 07:00-09:30`."""
    if rules.in_whole_days:
        days = " to ".join(map(str, dict.fromkeys((gap.first_day, gap.last_day))))
        return "Each day" if gap.first_day.weekday is None else days
    day = "" if gap.first_day.weekday is None else f"{gap.first_day} "
    until = "-" if gap.last_day == gap.first_day else f" to {gap.last_day} "
    return f"{day}{clock(gap.start)}{until}{clock(gap.end)}"


def _limit_on_starts(rules: Rules, time: float) -> str:
    ranges = [each for kind in rules.types for each in kind.starts]
    earliest, latest = min(first for first, _ in ranges), max(last for _, last in ranges)
    if latest < DAY and time < earliest:
        return f"no shift may start before {clock(earliest)}"
    if latest <= time:
        return f"no shift may start after {clock(latest)}"
    return listed(
        f"'{kind.name}' may start only at {' or '.join(_clock_range(*each) for each in kind.starts)}"
        for kind in rules.types
        if kind.starts != ANY_TIME
    )


def _clock_range(first: float, last: float) -> str:
    return clock(first) if first == last else f"{clock(first)}-{clock(last % DAY or DAY)}"


def _limit_on_days(rules: Rules, weekday: int) -> str:
    if not any(weekday in kind.days for kind in rules.types):
        return f"no shift may start on a {WEEKDAYS[weekday]}"
    return listed(
        f"'{kind.name}' may start only on {listed(WEEKDAYS[day] for day in kind.days)}"
        for kind in rules.types
        if kind.days != EVERY_WEEKDAY
    )


def _limit_on_people(rules: Rules) -> str:
    limits = [("", rules.max_people), *((f" '{kind.name}'", kind.max_people) for kind in rules.types)]
    period = "in a week" if rules.days_on else "in a day"
    return listed(f"at most {_people(most)} may work{name} {period}" for name, most in limits if most is not None)


def _rule(rules: Rules, gap: Gap, key: str) -> str:
    match key:
        case "starts":
            return _limit_on_starts(rules, gap.start)
        case "days":
            return _limit_on_days(rules, gap.first_day.weekday or 0)
        case "max_people":
            return _limit_on_people(rules)
        case "max_servers":
            return "more shifts would overlap, and put more people to work at once than there is room for"
        case "min_people":
            wanted = [(kind.min_people, kind.name) for kind in rules.types if kind.min_people]
            return listed(f"at least {_people(least)} must work '{name}' each day" for least, name in wanted)
        case "max_share":
            limited = [kind for kind in rules.types if kind.max_share is not None]
            return listed(f"at most {kind.max_share:.0%} of shifts may be '{kind.name}'" for kind in limited)
        case "max_start_times":
            return f"shifts may have only {counted(rules.max_start_times or 0, 'start time')}"
        case "days_on":
            return f"everyone works the same shift for {counted(rules.days_on or 0, 'day')} in a row"
        case "breaks":
            return "people must take their breaks"
    return "no shift fits within the opening hours"


def _because(rules: Rules, gap: Gap) -> str:
    reasons = [f"{_rule(rules, gap, key)} (`{key}`)" for key in gap.obstacle.keys]
    if len(reasons) == 1:
        return f"because {reasons[0]}."
    remedy = "Easing one alone would not help" if gap.obstacle.only_together else "Easing any of these would help"
    return f"because {', and '.join(reasons)}. {remedy}."


def gap_in_words(rules: Rules, gap: Gap) -> str:
    when = _when(rules, gap)
    shortage = f"Nobody can work {when}" if gap.is_unstaffed else f"{when} is {_people(gap.people)} short"
    return f"{shortage}, {_because(rules, gap)}"


def total_in_words(rules: Rules, gaps: Sequence[Gap]) -> str:
    unit, hours = ("day", DAY / HOUR) if rules.in_whole_days else ("hour", 1)
    amount = figure(sum(gap.hours for gap in gaps) / hours)
    return f"The shifts are short by {amount} {unit}{'' if amount == '1' else 's'} of work"


def _uncovered(rules: Rules, gaps: Sequence[Gap]) -> str:
    """The largest gap for each reason, and where else that reason holds."""
    by_reason: dict[str, list[Gap]] = {}
    for gap in sorted(gaps, key=lambda gap: -gap.hours):
        by_reason.setdefault(_because(rules, gap), []).append(gap)
    sentences = [f"{total_in_words(rules, gaps)}."]
    for largest, *others in list(by_reason.values())[:MOST_NAMED]:
        sentences.append(gap_in_words(rules, largest))
        periods = [_when(rules, gap) for gap in others[:MOST_NAMED]]
        if len(others) > MOST_NAMED:
            periods.append(counted(len(others) - MOST_NAMED, "other period"))
        if periods:
            sentences.append(f"For the same reason, people are missing in {listed(periods)}.")
    if unnamed := sum(map(len, list(by_reason.values())[MOST_NAMED:])):
        sentences.append(f"Other rules leave people missing in {counted(unnamed, 'period')}.")
    return " ".join(sentences)


SENTENCES: Sentences = {
    "uncovered": _uncovered,
    "time limit unused": "A plan does not use the `time_limit` in your shift rules: "
    "its search does a fixed amount of work, so that it gives the same shifts each time.",
}
