"""A planner's own words for a plan's keys: `80/20`, `service_level` and `aht`."""

import re
from collections.abc import Callable
from typing import Any

from peakstaff.config.distributions import TimedService
from peakstaff.config.document import standard_key
from peakstaff.config.fields import Section, setting
from peakstaff.errors import InputError
from peakstaff.model.notation import format_duration, parse_duration, parse_number

_PAIR = re.compile(r"\s*(\d+\.?\d*)\s*%?\s*(?:/|in|within)\s*(\d+\.?\d*)\s*([a-z]*)\s*", re.IGNORECASE)


class PlannerWords(Section):
    """These are validated where they are written, and then become the keys that they stand for."""

    service_level: str | float | list[str | float] | None = setting(
        None, "A target: the share answered within `answer_within`, like `80%`, or both at once, like `80/20`."
    )
    aht: TimedService | None = setting(None, "The average handle time, like `5min`: another name for `service`.")


class _Levels:
    """The service levels of one plan, which share a time limit."""

    def __init__(self) -> None:
        self.times: set[float] = set()

    def share(self, written: Any) -> str:
        pair = _PAIR.fullmatch(str(written))
        text = f"{pair[1]}%" if pair else str(written)
        try:
            share = parse_number(text)
        except InputError:
            raise InputError(f"cannot read {written!r}; write it like 80% or 80/20") from None
        if not 0 < share < 1:
            fix = f"{text}%" if 1 < share < 100 and not text.endswith("%") else "it like 80% or 80/20"
            raise InputError(f"{written} is out of range, as a service level lies between 0 and 100%; write {fix}")
        if pair:
            self.times.add(parse_duration(pair[2] + (pair[3] or "s")))
        return text

    def goal(self, written: Any) -> Any:
        """Under a measure's name, `4/5` is a fraction. Only what cannot be a share is taken as a pair there."""
        if not isinstance(written, dict):
            return {"service_level": self.share(written)} if _PAIR.fullmatch(str(written)) else written
        return {
            key: [self.share(each) if _is_no_fraction(each) else each for each in _listed(values)]
            if standard_key(key) == "service_level" and values is not None
            else values
            for key, values in written.items()
        }


def _is_no_fraction(written: Any) -> bool:
    try:
        return parse_number(written) >= 1 and bool(_PAIR.fullmatch(str(written)))
    except InputError:
        return bool(_PAIR.fullmatch(str(written)))


def _listed(written: Any) -> list[Any]:
    return list(written) if isinstance(written, list | tuple) else [written]


def _set_time_limit(values: dict[str, Any], times: set[float]) -> None:
    if times and "answer_within" in values:
        times = times | {parse_duration(values["answer_within"])}
    if len(times) > 1:
        limits = " and ".join(map(format_duration, sorted(times)))
        raise InputError(f"a plan has one time limit for its service level, but this has {limits}; keep one")
    if times:
        values["answer_within"] = format_duration(*times)


def in_standard_words(written: dict[str, Any], complain: Callable[[str, str], None]) -> dict[str, Any]:
    """`complain` takes a key and a message."""
    values, levels = dict(written), _Levels()
    aht, service_level = values.pop("aht", None), values.pop("service_level", None)
    if aht is not None:
        if values.get("service") is not None:
            complain("aht", "this is another name for `service`; keep one")
        values["service"] = aht
    key = "target"
    try:
        if values.get("target") is not None:
            values["target"] = list(map(levels.goal, _listed(values["target"])))
        if service_level is not None:
            key, others = "service_level", values.get("target") or (["customer_pod"] if "alpha" in values else [])
            values["target"] = [*others, {"service_level": list(map(levels.share, _listed(service_level)))}]
        _set_time_limit(values, levels.times)
    except InputError as error:
        complain(key, str(error))
        values["target"] = ["customer_pod" if "alpha" in values else {"service_level": 0.8}]  # to find other mistakes
    return values
