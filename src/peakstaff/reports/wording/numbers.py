"""Numbers, days and lists as a planner reads them."""

import math
from collections.abc import Iterable


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 1):g}"


def signed(value: float) -> str:
    return f"{'+' if value > 0 else '−' if value < 0 else ''}{figure(abs(value))}"


def change_in(value: float, before: float) -> str:
    """A change as a signed percentage, or nothing if there is none."""
    return f"{value / before - 1:+.1%}".replace("-", "−") if before and abs(value / before - 1) >= 0.0005 else ""


def with_interval(value: float, low: float, high: float) -> str:
    """An estimate such as `0.103 [0.0981, 0.108]`, without what is unknown."""
    ends = "" if math.isnan(low) else f" [{low:.3g}, {high:.3g}]"
    return "" if math.isnan(value) else f"{value:.3g}{ends}"


def listed(items: Iterable[object]) -> str:
    """A list such as `a, b and c`."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last
