"""Time zones, from the `tzdata` package alone. Machines differ in their own rules, which `ZoneInfo(name)` prefers."""

import datetime
import io
from collections.abc import Callable
from functools import cache
from importlib import resources
from zoneinfo import ZoneInfo

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY, HOUR, MINUTE

# Between them these have the repeated hours of the Americas, Europe and Australasia.
_COMMON_ZONES = ("America/New_York", "Europe/London", "Europe/Paris", "Europe/Athens", "Australia/Sydney")
_ZONE_STEP = 15 * MINUTE
_EPOCH = datetime.datetime(1970, 1, 1)


@cache
def zone_names() -> list[str]:
    return sorted(resources.files("tzdata").joinpath("zones").read_text(encoding="utf-8").split())


def possible_zones(zone: str | None) -> tuple[str, ...]:
    """Those whose clock changes a file may have: the one given, or else the common ones."""
    return (zone,) if zone else _COMMON_ZONES


def zone_rules(zone: str) -> bytes:
    return resources.files("tzdata").joinpath(f"zoneinfo/{zone}").read_bytes()


def _offset_at(zone: str) -> Callable[[float], float]:
    rules = ZoneInfo.from_file(io.BytesIO(zone_rules(zone)))

    def offset(instant: float) -> float:
        utc = _EPOCH + datetime.timedelta(seconds=instant)
        return (rules.fromutc(utc.replace(tzinfo=rules)).replace(tzinfo=None) - utc).total_seconds()

    return offset


def utc_offsets(zone: str, instants: Floats) -> Floats:
    """How far the zone's clock is ahead of UTC, in seconds, at each of these seconds since 1970 in UTC."""
    offset = np.vectorize(_offset_at(zone), otypes=[float])
    days, places = np.unique(instants // DAY, return_inverse=True)
    offsets = offset(days * DAY)[places]
    on_day_of_change = offsets != offset((days + 1) * DAY)[places]
    offsets[on_day_of_change] = offset(instants[on_day_of_change])
    return offsets


def clock_offsets(zone: str, times: Floats) -> Floats:
    """As `utc_offsets`, for times on the zone's own clock. An hour that it shows twice is taken as one of the two."""
    return utc_offsets(zone, times - utc_offsets(zone, times))


def lead_over(zone: str, other: str, times: Floats) -> Floats:
    """How far a zone's clock is ahead of another's, in seconds, at these times on its own clock."""
    offsets = clock_offsets(zone, times)
    return offsets - utc_offsets(other, times - offsets)


def offsets_between(instants: Floats, times: Floats) -> Floats | None:
    """How far each time on some clock is ahead of UTC, given an instant at or shortly before it. None if unrelated."""
    import pandas as pd  # reading a config needs this module, and not pandas

    least = pd.Series(times - instants).groupby(instants // HOUR).transform("min")
    offsets = (least / _ZONE_STEP).round() * _ZONE_STEP
    fits = ((least - offsets).abs() <= MINUTE) & (offsets.abs() <= 14 * HOUR)
    return offsets.where(fits).ffill().bfill().to_numpy(copy=True) if fits.mean() > 0.5 else None


def repeated_hours(zone: str, first: int, last: int) -> list[int]:
    """Those from `first` to `last` whose middle the zone's clock shows twice, in hours since 1970 on that clock."""
    hours = np.arange(first, last + 1)
    middles = (hours + 0.5) * HOUR
    before, after = (utc_offsets(zone, middles + shift) for shift in (-DAY, DAY))
    falls = before > after
    shown = [utc_offsets(zone, middles[falls] - offsets[falls]) == offsets[falls] for offsets in (before, after)]
    return hours[falls][shown[0] & shown[1]].tolist()


def skipped_hours(zone: str, first: int, last: int) -> list[int]:
    """Those from `first` to `last` whose middle the zone's clock never shows, counted in the same way."""
    hours = np.arange(first, last + 1)
    middles = (hours + 0.5) * HOUR
    before, after = (utc_offsets(zone, middles + shift) for shift in (-DAY, DAY))
    shown = [utc_offsets(zone, middles - offsets) == offsets for offsets in (before, after)]
    return hours[(before < after) & ~shown[0] & ~shown[1]].tolist()
