"""Days and periods, in English whatever the locale."""

import datetime
from collections.abc import Sequence

import numpy as np

from peakstaff.model.day import Day
from peakstaff.model.notation import counted
from peakstaff.model.week import WEEKDAYS, clock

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


def day_name(name: str) -> str:
    """A day on one line, such as `Mon 1 Mar`."""
    return " ".join(day_heading(name))


def day_and_time(time: np.datetime64) -> str:
    """A moment such as `Mon 1 Mar 10:00`."""
    date = time.astype("datetime64[D]")
    return f"{day_name(str(date))} {clock(float((time - date) / np.timedelta64(1, 's')))}"


def dates_in_words(names: Sequence[str]) -> str:
    """The first and the last of some days, or nothing if they are not dates."""
    ends = [Day.named(name).date for name in dict.fromkeys([names[0], names[-1]])]
    return " to ".join(f"{day_and_month(date)} {date.year}" for date in ends if date)


def per(days: int) -> str:
    """The words that follow a number of hours for so many days, such as `a week`."""
    return "a week" if days == 7 else "a day" if days == 1 else f"for the {counted(days, 'day')}"
