"""Numbers, days and lists as a planner reads them."""

from collections.abc import Iterable


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 1):g}"


def listed(items: Iterable[object]) -> str:
    """Such as `a, b and c`."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last
