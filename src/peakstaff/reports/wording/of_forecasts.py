"""The sentence for each kind of notice about a plan's demand."""

import datetime
from collections.abc import Mapping, Sequence

from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice
from peakstaff.model.week import DAY, WEEKDAYS, clock, span
from peakstaff.reports.wording.numbers import listed
from peakstaff.reports.wording.template import Sentences, filled

MOST_REGIONS = 16  # in a sentence
_PARTS = {
    "trend": "a trend",
    "month": "the day of the month",
    "season": "the season",
    "plain mean": "above all the mean of the last four weeks",
    "holidays": "holidays",
}
_SPECIAL_DAYS = {
    "event": "an event, {change:+.0%}",
    "closed by event": "closed by an event",
    "holiday": "{name}",
    "closed holiday": "{name}, closed",
}


def _open(hours: Sequence[Sequence[tuple[int, int]]]) -> str:
    if all(list(periods) == [(0, DAY)] for periods in hours):
        return "Open all day, every day."
    days: dict[str, list[str]] = {}
    for name, periods in zip(WEEKDAYS, hours, strict=True):
        times = " and ".join(f"{clock(start)}-{clock(end)}" for start, end in periods)
        days.setdefault(times or "closed", []).append(name[:3])
    return "Open: " + "; ".join(f"{', '.join(names)} {times}" for times, names in days.items()) + "."


def _handle_time_varies(means: Floats) -> str:
    shortest, longest = (
        f"{span(means[place])} at {clock(place * DAY / len(means))}" for place in (means.argmin(), means.argmax())
    )
    return f"Handle time varies through the day, from {shortest} to {longest}."


def _weekday_changed(weekday: str, since: str, before: float, after: float) -> str:
    now = f"brought about {after:,.0f} arrivals" if after else "had no arrivals"
    earlier = f"about {before:,.0f}" if before else "none"
    return (
        f"The weekly pattern has changed: since {since}, {weekday}s have {now}, against {earlier} before, "
        f"out of step with the other days. The plan takes this as lasting, and leaves out the earlier {weekday}s."
    )


def _planned_dates(first: str, last: str, parts: Sequence[str]) -> str:
    return (
        f"Planned for {first} to {last}, from {listed(['the weekday', 'the recent level', *map(_PARTS.get, parts)])}."
    )


def _special_dates(days: Mapping[str, Notice]) -> str:
    each = (f"{date} ({filled(_SPECIAL_DAYS[what.kind], what.facts)})" for date, what in days.items())
    return f"Special dates: {'; '.join(each)}."


def _trials_while_closed(count: float, share: float, unplanned: Sequence[datetime.date]) -> str:
    opening = f"{count:,.0f} held-out arrivals ({share:.2%}) came in closed hours and are not replayed."
    if not unplanned:
        return opening
    first = f"{WEEKDAYS[unplanned[0].weekday()]} {unplanned[0]}"
    return f"{opening} {len(unplanned)} of the days had no plan, the first being {first}."


def _holidays_by_region(country: str, regions: Sequence[str]) -> str:
    return (
        f"`holidays: {country}` has only the holidays of the whole country. If your customers keep a region's too, "
        f"write {'' if len(regions) == 1 else 'one of '}{', '.join(regions[:MOST_REGIONS])}"
        + (" and so on." if regions[MOST_REGIONS:] else ".")
    )


SENTENCES: Sentences = {
    # Service and patience
    "service assumed": "Assumed from `service`: service times {times:times}.",
    "service overridden": "Assumed from `service`: service times {times:times}; the file's handle times are not used.",
    "service fitted": "Fitted from the file: service times {times:times}.",
    "handle times of forecast": "Each interval has its own handle time. Overall, service times {times:times}. "
    "Only their mean comes from the file.",
    "handle time varies": _handle_time_varies,
    "handle time changed": "Handle time has changed: since {since} it has been {after:span}, against {before:span} "
    "before. The plan takes this as lasting.",
    "few service times": "Only {count} service times were observed.",
    "one long service": "One service of {seconds:,.0f} s makes up most of the variance. "
    "If it is an error, leave it out with `filter`.",
    "spread of service assumed": "The average handle times say nothing of how services vary, "
    "so an scv of 1 is assumed.",
    "spread of service inferred": "The spread of service times is inferred from interval averages, "
    "and their shape assumed.",
    "no patience": "Nobody is assumed to give up waiting; set `patience` if they do.",
    "patience assumed": "Assumed from `patience`: times before giving up {times:times}.",
    "patience fitted": "Patience fitted from {count:,} who gave up: mean {mean:span}.",
    "patience from report": "Patience fitted from the report's waits and {count:,} who gave up: mean {mean:span}.",
    "patience from answer speed": "Patience fitted from the report's answer speed and {count:,} who gave up: mean "
    "{mean:span}. Their own waiting, which answer speed leaves out, is estimated at {allowed:.0%} of all waiting.",
    "few gave up": "Only {count} customers gave up, so patience is known roughly.",
    "patience beyond the waits": "Most customers would outlast the longest wait seen ({longest:span}), so mean "
    "patience is an extrapolation. Staffing depends on the short waits, which were seen.",
    # Arrivals
    "own forecast": "The file is a forecast, so the plan is tried on simulated days that follow it exactly.",
    "taken as random": "Arrivals are taken as purely random; real ones are usually burstier, "
    "so set `arrival_scv` if known.",
    "open": _open,
    "hours changed": "The opening hours have changed on {weekdays:list}, first on {since}. The plan takes this as "
    "lasting, and has the hours and the shape of those days from the weeks since.",
    "weekday changed": _weekday_changed,
    "arrivals while closed": "{share:.1%} of arrivals came outside the opening hours: check `open`.",
    "closed but for strays": "Left out: {days:count day} on which hardly anybody came or was served, "
    "with {arrivals:,.0f} arrivals in all.",
    "weekdays without arrivals": "There are no arrivals to fit for {weekdays:commas}: taken as closed.",
    "whole days vary": "Busy and quiet days differ from the forecast by about {share:.0%}, "
    "so a plan meets its target on average over days, not on each day.",
    "few days": "{days} days are too few to measure burstiness well. Four weeks or more are advisable.",
    "no weekday twice": "Hardly any weekday occurs twice, so differences between them count as burstiness.",
    "coarse counts": "Arrivals are counted per {slot:span}, but a service lasts {service:span}. Bunching inside an "
    "interval cannot be seen and is taken as sudden, which errs towards more staff. Shorter intervals, or one row "
    "per arrival, would settle it.",
    "unusual days": "{flagged} unusual day(s) or hour(s) flagged, {left_out} left out of the fit.",
    "shape": "The shape of each weekday comes from {days:,} days, {first} to {last}.",
    # The planned dates
    "planned dates": _planned_dates,
    "new level": "The forecast is {ratio:.1f} times the usual of the last {weeks} weeks, as the latest days have been "
    "that busy for over a week. If that will pass, give those dates their rise in `events`.",
    "special dates": _special_dates,
    **_SPECIAL_DAYS,
    "holidays by region": _holidays_by_region,
    "new holiday open": "{name}, {date}, is not in the history and is planned as open, though you were closed on "
    "{closed} of {seen:count holiday}. If you will be closed, add `{date}: closed` to `events`.",
    "new holiday closed": "{name}, {date}, is not in the history and is planned as closed, as all {seen} other "
    "holidays were. If you will be open, add `{date}: +0%` to `events`.",
    "unused events": "{count} of the `events` fall outside the history and the plan, the first on {first}.",
    # The held-out days
    "nothing held out": "No days are held out, so the backtest replays the training days and flatters the plan.",
    "days not tried": "{days} held-out day(s) are not tried, as too little was known `lead` days before.",
    "level of trials": "The held-out days ran at {level:.0%} of the planned volume.",
    "trials while closed": _trials_while_closed,
}
