"""Times, days and lengths in shift rules, as people write them."""

import re
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from peakstaff.config.fields import NONE_ALLOWED, number
from peakstaff.errors import InputError
from peakstaff.model.notation import format_duration, parse_duration
from peakstaff.model.week import DAY, HOUR, MINUTE, WEEKDAYS, clock, parse_weekdays

_TO = r"\s*(?:[-–]|\bto\b)\s*"


def _items(written: Any) -> list[str]:
    """A list, or words with commas between them."""
    listed = written if isinstance(written, list | tuple) else [written]
    if not listed or any(item is None or isinstance(item, list | dict) for item in listed):
        raise InputError("expected a value or a plain list of values")
    return [part.strip() for item in listed for part in re.split("[,;]", str(item))]


def _clock_time(text: str) -> float:
    match = re.fullmatch(r"(\d\d?)(?:[:.]?([0-5]\d))?(?::00)? ?(?:([ap])\.?m\.?)?", text.lower())
    if match and (not match[3] or 1 <= int(match[1]) <= 12):
        hours = int(match[1]) % 12 + 12 * (match[3] == "p") if match[3] else int(match[1])
        if (seconds := hours * HOUR + int(match[2] or 0) * MINUTE) <= DAY:
            return float(seconds)
    raise InputError(f"{text!r} is not a time of day; write 07:30, a range like 07:00-12:30, or a list of them")


def _starts(written: Any) -> tuple[tuple[float, float], ...]:
    ranges = []
    for item in _items(written):
        times = [_clock_time(text) for text in re.split(_TO, item, maxsplit=1)]
        first, last = times[0] % DAY, times[-1] - DAY * (times[0] == DAY)
        ranges.append((first, last if last >= first else last + DAY))
    return tuple(sorted(set(ranges)))


def _starts_as_text(ranges: tuple[tuple[float, float], ...]) -> list[str]:
    return ["-".join(clock(time - DAY * (time > DAY)) for time in dict.fromkeys(own)) for own in ranges]


def _days(written: Any) -> tuple[int, ...]:
    days = parse_weekdays(",".join(_items(written)))
    if days is None:
        raise InputError(f"{written!r} is not days of the week; write Mon-Fri, weekend, or a list like [Sat, Sun]")
    return tuple(days)


def _in_minutes(seconds: float) -> float:
    if abs(seconds / MINUTE - round(seconds / MINUTE)) > 1e-6:
        raise InputError(f"{format_duration(seconds)} is not a whole number of minutes; write it like 450min or 7.5h")
    return float(MINUTE * round(seconds / MINUTE))


def _length(written: Any) -> float:
    """Also as `8h30` or `8h 30min`."""
    (text, *others), advice = _items(written), "write one length from 1min to 24h, like 8.5h or 30min"
    mixed = re.fullmatch(r"(\d+) ?h ?([0-5]\d?) ?(?:m|min)?", text.lower())
    if others:
        raise InputError(advice)
    seconds = int(mixed[1]) * HOUR + int(mixed[2]) * MINUTE if mixed else parse_duration(text, MINUTE, DAY)
    if not 0 <= seconds <= DAY:
        raise InputError(f"{text} is out of range; {advice}")
    return _in_minutes(seconds)


def _lengths(written: Any) -> tuple[float, float]:
    """The shortest and the longest. In `4-8h`, the unit serves both."""
    if len(items := _items(written)) > 1:
        raise InputError("a list could mean a range or a choice; write a range like 4h-8h, or a type for each length")
    texts = re.split(_TO, items[0], maxsplit=1)
    if not all(texts):
        raise InputError("write a length like 8.5h, or a range like 4h-8h")
    if re.fullmatch(r"[\d.]+", texts[0]) and (last := re.fullmatch(r"[\d.]+( ?[A-Za-z]+)", texts[-1])):
        texts[0] += last[1]
    shortest, longest = _length(texts[0]), _length(texts[-1])
    if shortest > longest:
        raise InputError("write the shortest length and then the longest, like 4h-8h")
    return shortest, longest


def _lengths_as_text(lengths: tuple[float, float]) -> str:
    return "-".join(map(format_duration, dict.fromkeys(lengths)))


def _after(written: Any) -> tuple[float, float]:
    times = [_length(text) for item in _items(written) for text in re.split(_TO, item)]
    if len(times) > 2 or times[0] > times[-1]:
        raise InputError("write the earliest start and then the latest, like [3h, 5h]")
    return times[0], times[-1]


_WORDS = WithJsonSchema({"type": ["string", "array"]})
Length = Annotated[float, PlainValidator(_length), PlainSerializer(format_duration), WithJsonSchema({"type": "string"})]
Lengths = Annotated[
    Any, PlainValidator(_lengths), PlainSerializer(_lengths_as_text), WithJsonSchema({"type": "string"})
]
Starts = Annotated[Any, PlainValidator(_starts), PlainSerializer(_starts_as_text), _WORDS]
Days = Annotated[Any, PlainValidator(_days), PlainSerializer(lambda days: [WEEKDAYS[day] for day in days]), _WORDS]
After = Annotated[Any, PlainValidator(_after), PlainSerializer(lambda ends: list(map(format_duration, ends))), _WORDS]
People = Annotated[Annotated[int, *number(0, 1_000_000, whole=True)] | None, NONE_ALLOWED]
