"""Sentences as format strings, with a few formats of our own: `{wait:span}`, `{days:count day}`."""

import string
from collections.abc import Callable, Mapping
from typing import Any

from peakstaff.model.notation import counted
from peakstaff.model.week import clock, span
from peakstaff.reports.wording.days import day_and_time, per
from peakstaff.reports.wording.measures import goal_in_words, times_in_words
from peakstaff.reports.wording.numbers import listed

Sentences = Mapping[str, str | Callable[..., str]]  # by kind of notice: a template, or a function of its facts
FORMATS: dict[str, Callable[..., str]] = {
    "span": span,
    "clock": clock,
    "moment": day_and_time,
    "count": counted,
    "goal": goal_in_words,
    "times": times_in_words,
    "commas": lambda items: ", ".join(map(str, items)),
    "list": listed,
    "few": lambda items: ", ".join(items[:5]) + (f" and {len(items) - 5} more" if len(items) > 5 else ""),
    "per": per,
    "quoted": lambda items: ", ".join(map(repr, items)),
    "added": " + ".join,
}


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        name, *arguments = format_spec.split(" ", 1)
        return FORMATS[name](value, *arguments) if name in FORMATS else format(value, format_spec)


def filled(template: str, facts: Mapping[str, Any]) -> str:
    return _Formatter().vformat(template, (), facts)
