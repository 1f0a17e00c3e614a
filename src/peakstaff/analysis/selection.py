"""Choosing and naming cells by their axes."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeVar

from peakstaff.analysis.columns import ROW_AXES
from peakstaff.model.notation import format_number

Row = TypeVar("Row", bound=Mapping[str, Any])
Fact = tuple[str, str]  # of a cell with several queues: the name of a queue or group, if any, and one of its keys


def value_of(row: Mapping[str, Any], axis: str) -> Any:
    """An axis that does not apply is None, as in a config, rather than NaN, as in a table."""
    value = row[axis]
    return None if isinstance(value, float) and math.isnan(value) else value


def select(rows: Sequence[Row], where: Mapping[str, Sequence[Any]]) -> list[Row]:
    """The rows that `where` keeps, in the order of the values that it lists. A stage that cells share is kept once."""
    kept = [row for row in rows if all(value_of(row, axis) in values for axis, values in where.items())]
    kept = [alike[0] for alike in group(kept, ROW_AXES)]
    return sorted(kept, key=lambda row: [list(values).index(value_of(row, axis)) for axis, values in where.items()])


def varying(rows: Sequence[Mapping[str, Any]], axes: Sequence[str] = ROW_AXES) -> list[str]:
    return [axis for axis in axes if len({value_of(row, axis) for row in rows}) > 1]


def group(rows: Sequence[Row], axes: Sequence[str]) -> list[list[Row]]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(value_of(row, axis) for axis in axes), []).append(row)
    return list(groups.values())


def _name(axis: str, value: Any) -> str:
    if axis == "offset":
        return "s(t)" if value == 0 else f"s(t) {'+' if value > 0 else '−'} {abs(value)}"
    if axis in ("upstream", "takes", "share", "queue", "variant") and not value:
        return ""
    if axis == "upstream":
        return f"after {value}"
    if value is None:
        return {"alpha": "no target", "interval": "continuous"}.get(axis, f"no {axis}")
    text = value if isinstance(value, str) else format_number(float(f"{value:.6g}"))
    return {"alpha": "α = {}", "mean_rate": "mean rate {}", "method": "{}", "rate": "{}", "variant": "{}"}.get(
        axis, axis + " {}"
    ).format(text)


def describe(row: Mapping[str, Any], axes: Sequence[str]) -> str:
    """Such as `service LN(1,4), α = 0.1`."""
    return ", ".join(filter(None, (_name(axis, value_of(row, axis)) for axis in axes)))


def telling_apart(cells: Sequence[Mapping[Fact, Any]], shown: Sequence[Hashable]) -> list[str]:
    """For each cell, such as `flexible: order priority; A: α = 0.8`: the first facts that it takes to tell them apart.

    `shown` is what is known of each already.
    """
    classes = list(shown)
    telling: list[Fact] = []
    for fact in dict.fromkeys(fact for facts in cells for fact in facts):
        numbers: dict[Hashable, int] = {}
        finer = [
            numbers.setdefault((own, facts.get(fact)), len(numbers)) for own, facts in zip(classes, cells, strict=True)
        ]
        if len(numbers) > len(set(classes)):
            classes, telling = list(finer), [*telling, fact]

    def in_words(facts: Mapping[Fact, Any]) -> str:
        by_owner: dict[str, list[str]] = {}
        for owner, axis in (fact for fact in telling if fact in facts):
            by_owner.setdefault(owner, []).append(_name(axis, facts[owner, axis]))
        return "; ".join(f"{owner}: " * bool(owner) + ", ".join(words) for owner, words in by_owner.items())

    return list(map(in_words, cells))
