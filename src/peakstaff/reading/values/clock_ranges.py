"""An interval written in one cell, such as `9:00-9:30`, `1:00-1:30PM` or `10am to noon`."""

import re

from peakstaff.model.week import DAY, HOUR, MINUTE
from peakstaff.reading.patterns import DATED_RANGE, RANGE

_NAMED = {"noon": "12pm", "midday": "12pm", "midnight": "12am"}
_NOON = 12 * HOUR


def _point(text: str) -> tuple[int, bool]:
    """Seconds from midnight, and whether AM or PM is written."""
    text = _NAMED.get(text, text)
    numbers = re.findall(r"\d\d?", text)
    hours, minutes, seconds = (*map(int, numbers), 0, 0)[:3]
    half = re.search("[ap]", text)
    if half:
        hours = hours % 12 + (12 if half[0] == "p" else 0)
    return hours * HOUR + minutes * MINUTE + seconds, bool(half)


def _written(seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}:{seconds % MINUTE:02}"


def split_range(cell: str) -> tuple[str, str]:
    """Its start, with any date, and its end, on the 24-hour clock. Any other cell is a start alone.

    Where only one end has AM or PM, the other is the one that makes the interval shortest.
    """
    if dated := re.search(DATED_RANGE, cell):
        return dated[1], dated[2]
    found = re.search(RANGE, cell)
    if not found:
        return cell, ""
    (start, start_marked), (end, end_marked) = _point(found["start"].lower()), _point(found["end"].lower())
    if end_marked and not start_marked and start < 13 * HOUR:
        start = (end - ((end - start) % _NOON or _NOON)) % DAY
    elif start_marked and not end_marked and end < 13 * HOUR:
        end = (start + ((end - start) % _NOON or _NOON)) % DAY
    return (found["date"] or "") + _written(start), _written(end)
