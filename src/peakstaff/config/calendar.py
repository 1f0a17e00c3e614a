"""Dates in a plan: single ones, holidays and events."""

import datetime
import re
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from peakstaff.errors import InputError
from peakstaff.model.notation import parse_number

MOST_EVENT_DAYS = 5000


def _date(written: Any) -> str:
    try:
        return datetime.date.fromisoformat(str(written).strip().removesuffix(" 00:00:00")).isoformat()
    except ValueError:
        raise InputError(f"{written!r} is not a date; write it like 2024-03-31") from None


def _dates(written: Any) -> list[str]:
    """One date, or a run of them like `2027-03-01 to 2027-03-05`."""
    ends = [
        datetime.date.fromisoformat(_date(end)) for end in re.split(r"\s+to\s+|\s*\.\.\s*", str(written), maxsplit=1)
    ]
    if not 0 <= (ends[-1] - ends[0]).days < MOST_EVENT_DAYS:
        raise InputError(f"{written!r} must run forwards, for under {MOST_EVENT_DAYS:,} days")
    return [(ends[0] + datetime.timedelta(day)).isoformat() for day in range((ends[-1] - ends[0]).days + 1)]


def _holidays(written: Any) -> str | list[str] | None:
    if written is None or str(written).strip().lower() == "none":
        return None
    if isinstance(written, list | tuple) or str(written).strip()[:1].isdigit():
        return sorted(
            {date for each in (written if isinstance(written, list | tuple) else [written]) for date in _dates(each)}
        )
    import holidays

    country, *region = re.split(r"[-_/, ]+", str(written).strip().upper(), maxsplit=1)
    supported = holidays.list_supported_countries()
    if country not in supported:
        raise InputError(f"unknown country {written!r}; give its code, like US, GB or DE-BY, or a list of dates")
    known = {name.upper(): name for name in supported[country]}
    if region and region[0] not in known:
        raise InputError(
            f"{country} has no region {region[0]!r}; write {country} alone"
            + "".join(f", {country}-{name}" for name in known.values())
        )
    return f"{country}-{known[region[0]]}" if region else country


def signed_change(written: Any) -> Any:
    """`+10%` is 1.1. Anything else is left as it is."""
    text = str(written).strip()
    return round(1 + parse_number(text), 12) if text.startswith(("+", "-")) and text.endswith("%") else written


def _factor(date: str, written: Any) -> float:
    text = str(written).strip().lower()
    if text == "closed":
        return 0.0
    advice = "write +40% for more demand, -40% for less, or closed"
    if not re.fullmatch(r"[+-][\d.]+ ?%|[\d.]+", text):  # is 40% a rise, or what is left?
        raise InputError(f"{date}: {written!r} is not a change; {advice}")
    factor = parse_number(signed_change(text))
    if not 0 <= factor <= 20:
        raise InputError(f"{date}: {written} would multiply demand by {factor:g}; {advice}")
    return factor


def _events(written: Any) -> dict[str, float]:
    if not isinstance(written, dict):
        raise InputError("expected dates with their changes, like {2027-03-01: +40%, 2027-03-05: closed}")
    return dict(sorted({date: _factor(key, change) for key, change in written.items() for date in _dates(key)}.items()))


Date = Annotated[str, PlainValidator(_date), PlainSerializer(str), WithJsonSchema({"type": "string"})]
Holidays = Annotated[Any, PlainValidator(_holidays), WithJsonSchema({"type": ["string", "array"]})]
Events = Annotated[dict[str, float], PlainValidator(_events), WithJsonSchema({"type": "object"})]
