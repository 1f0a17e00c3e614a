"""Days and periods, in English whatever the locale."""

import datetime
from collections.abc import Sequence

from peakstaff.model.day import Day
from peakstaff.model.notation import counted
from peakstaff.model.week import WEEKDAYS

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def day_and_month(date: datetime.date) -> str:
    return f"{date.day} {_MONTHS[date.month - 1]}"


def day_title(name: str) -> str:
    return "Every day" if Day.named(name).weekday is None else name


def day_heading(name: str) -> list[str]:
    """The lines of a column's heading, such as `Mon` and `1 Mar`."""
    day = Day.named(name)
    weekday = day_title(name) if day.weekday is None else WEEKDAYS[day.weekday][:3]
    return [weekday, day_and_month(day.date)] if day.date else [weekday]


def dates_in_words(names: Sequence[str]) -> str:
    """From the first to the last. Empty if they are not dates."""
    ends = [Day.named(name).date for name in dict.fromkeys([names[0], names[-1]])]
    return " to ".join(f"{day_and_month(date)} {date.year}" for date in ends if date)


def per(days: int) -> str:
    """Follows a number of hours."""
    return "a week" if days == 7 else "a day" if days == 1 else f"for the {counted(days, 'day')}"
