"""Choosing and naming cells by their axes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from peakstaff.analysis.columns import ROW_AXES
from peakstaff.model.notation import format_number

Row = TypeVar("Row", bound=Mapping[str, Any])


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
    if axis in ("upstream", "takes", "share") and not value:
        return ""
    if axis == "upstream":
        return f"after {value}"
    if value is None:
        return {"alpha": "no target", "interval": "continuous"}.get(axis, f"no {axis}")
    text = value if isinstance(value, str) else format_number(float(f"{value:.6g}"))
    return {"alpha": "α = {}", "mean_rate": "mean rate {}", "method": "{}", "rate": "{}"}.get(
        axis, axis + " {}"
    ).format(text)


def describe(row: Mapping[str, Any], axes: Sequence[str]) -> str:
    """Such as `service LN(1,4), α = 0.1`."""
    return ", ".join(filter(None, (_name(axis, value_of(row, axis)) for axis in axes)))
