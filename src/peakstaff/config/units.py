"""Times with units in the settings of one model, which itself has plain numbers in one unit of time.

That unit is the arrival rate's: with `mean_rate: 100/h`, every time becomes hours.
"""

import datetime
import re
from collections.abc import Callable, Mapping
from typing import Any

from peakstaff.config.document import standard_key
from peakstaff.config.planner_words import in_standard_words
from peakstaff.errors import InputError
from peakstaff.model.measure import WAITS
from peakstaff.model.notation import SECONDS, parse_distribution, parse_duration, parse_number

UNITS = {1: "s", 60: "min", 3600: "h", 86400: "d"}
_TIMES = ("answer_within", "interval", "horizon", "step", "window", "every", "times", "period", *WAITS)
_RATES = ("mean_rate", "values")
_BARE_MEAN = {"service": "LN({}, 1)", "patience": "M({})"}  # as in a plan
_SECTIONS = ("target", "rate", "schedule", "then")
_NAMED_SECTIONS = ("queues", "groups")
_RATE = re.compile(r"(.+?)\s*(?:/|per|an?(?= ))\s*([\d.]*)\s*([a-z]+)")
_WITH_UNIT = re.compile(rf"[\d.]\s*({'|'.join(SECONDS)})\b")


def _each_value(written: Any, change: Callable[[str, str], Any], key: str = "then") -> Any:
    """With `change` applied to the key and text of each time, rate and distribution."""
    if isinstance(written, Mapping) and key in _NAMED_SECTIONS:
        return {name: _each_value(section, change) for name, section in written.items()}
    if isinstance(written, Mapping) and key in _SECTIONS:
        return {name: _each_value(value, change, standard_key(name)) for name, value in written.items()}
    if hasattr(written, "tolist"):  # of NumPy or pandas
        written = written.tolist()
    if isinstance(written, list | tuple):
        return [_each_value(item, change, key) for item in written]
    if isinstance(written, datetime.timedelta):
        written = f"{written.total_seconds()}s"
    is_single = isinstance(written, str | int | float) and str(written).strip().lower() != "none"
    if not is_single or key not in (*_TIMES, *_RATES, *_BARE_MEAN):
        return written
    try:
        return change(key, str(written).strip().lower())
    except InputError as error:
        raise InputError(f"{'target' if key in WAITS else key}: {error}") from None


def _rate(text: str) -> tuple[float, int]:
    """The arrivals in one unit, and that unit's seconds, from `100/h`, `2 per min` or `50/30min`."""
    match = _RATE.fullmatch(text)
    if not match or match[3] not in SECONDS or not parse_number(match[2] or 1):
        raise InputError(f"{text!r} has no unit of time, though other settings have; write it like 100/h or 2/min")
    return parse_number(match[1]) / parse_number(match[2] or 1), SECONDS[match[3]]


def _in_unit(key: str, text: str, unit: int) -> Any:
    if key in _BARE_MEAN:
        if re.fullmatch(r"d\(0\s*[a-z]*\)", text):
            return "D(0)"
        label, times = parse_distribution(_BARE_MEAN[key].format(text) if text[:1].isdigit() else text, units=True)
        return re.sub(r"(?<=\()[^,)]+", repr(times.mean / unit), label)
    if text == "0":
        return 0
    if key in _RATES:
        arrivals, own_unit = _rate(text)
        return arrivals * unit / own_unit
    if key == "times" and not _WITH_UNIT.search(text):  # as in the table that `staff` returns
        return text
    return parse_duration(text) / unit


def _refuse(key: str, message: str) -> None:
    raise InputError(f"{key}: {message}")


def _queue_in_standard_words(written: Any) -> Any:
    return in_standard_words(dict(written or {}), _refuse) if isinstance(written, Mapping | None) else written


def without_units(settings: Mapping[str, Any], caller: str) -> tuple[dict[str, Any], str | None]:
    """The settings as an experiment takes them, and their unit of time if they had any."""
    found: list[tuple[str, str]] = []
    _each_value(settings, lambda key, text: found.append((key, text)))
    timed_rates = [match for key, text in found if key in _RATES and (match := _RATE.fullmatch(text))]
    units = [SECONDS[match[3]] for match in timed_rates if match[3] in SECONDS]
    if not units and not any(_WITH_UNIT.search(text) for _, text in found):
        return dict(settings), None
    try:
        if not units:
            _refuse("mean_rate", "the times have units, so it needs one too; write it like 100/h or 2/min")
        planned = in_standard_words(_each_value(settings, lambda _, text: text), _refuse)
        queues: list[Any] = [{}]
        if isinstance(planned.get("queues"), Mapping):
            planned["queues"] = {name: _queue_in_standard_words(own) for name, own in planned["queues"].items()}
            queues = [own for own in planned["queues"].values() if isinstance(own, Mapping)]
        if planned.get("service") is None and any(own.get("service") is None for own in queues):
            _refuse("service", "with units this key is required; give a mean like 5min")
        return _each_value(planned, lambda key, text: _in_unit(key, text, units[0])), UNITS[units[0]]
    except InputError as error:
        raise InputError(f"{caller}: {error}") from None
