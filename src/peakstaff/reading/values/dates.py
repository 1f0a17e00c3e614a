"""Calendar dates in any common spelling, with one order of day and month for the whole column."""

import datetime
import math
import re
import unicodedata

import numpy as np

from peakstaff.model.arrays import Floats

EXCEL_EPOCH = 25569  # the serial number of 1 January 1970
SERIALS = (20_000, 80_000)  # 1954 to 2119
_ORDERS = ("ymd", "dmy", "mdy")
# How each month's name starts in English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)


def _fields(text: str, order: str) -> dict[str, str]:
    """The year, month and day in a date, using `order` only where the spelling leaves it open."""
    numbers = re.findall(r"[0-9]+", text)
    words = re.findall(r"[a-z]+", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower())
    months = [str(n) for word in words for n, start in enumerate(_MONTHS, 1) if re.match(start, word)]
    if months and len(numbers) == 2:
        year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4)
        return dict(zip("ydm" if year_first else "dym", [*numbers, months[-1]], strict=True))
    if len(numbers) == 1 and len(numbers[0]) in (5, 6, 8):
        digits = numbers[0].zfill(6)  # a spreadsheet drops the leading zero of 030201
        cuts = (len(digits) - 4, len(digits) - 2) if order == "ymd" else (2, 4)
        numbers = [digits[: cuts[0]], digits[cuts[0] : cuts[1]], digits[cuts[1] :]]
    if len(numbers) != 3:
        return {}
    return dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))


def _day_number(text: str, order: str) -> float:
    if re.fullmatch(r"\d{5}(\.0*)?", text) and SERIALS[0] <= float(text) <= SERIALS[1]:
        return float(text) - EXCEL_EPOCH
    fields = _fields(text.removesuffix(".0"), order)
    if not fields or len(fields["y"]) not in (2, 4):
        return math.nan
    year = int(fields["y"])
    if len(fields["y"]) == 2:
        year += 1900 if year >= 69 else 2000  # as strptime has it
    try:
        date = datetime.date(year, int(fields["m"]), int(fields["d"]))
    except (ValueError, OverflowError):
        return math.nan
    return (date - datetime.date(1970, 1, 1)).days if 1950 <= year <= 2120 else math.nan


def days_by_order(spellings: list[str], order: str | None) -> dict[str, Floats]:
    """Days since 1970 (NaN if unreadable) under each order that fits best. Several means ambiguity."""
    days = {o: np.array([_day_number(text, o) for text in spellings]) for o in ([order] if order else _ORDERS)}
    readable = {o: int(np.isfinite(values).sum()) for o, values in days.items()}
    best: dict[str, Floats] = {}
    for candidate, values in days.items():
        is_new = not any(np.array_equal(values, other, equal_nan=True) for other in best.values())
        if readable[candidate] == max(readable.values()) and is_new:
            best[candidate] = values
    if "ymd" in best and len(best) > 1:
        # With two-digit years, mistaking the day for the year scatters a month's dates over decades.
        spans = {o: np.nanmax(values) - np.nanmin(values) + 1 for o, values in best.items()}
        year_first, year_last = spans.pop("ymd"), min(spans.values())
        if year_first > 2 * year_last + 364:
            del best["ymd"]
        elif year_last > 2 * year_first + 364:
            best = {"ymd": best["ymd"]}
    return best
