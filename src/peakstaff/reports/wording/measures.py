"""Targets, results and methods in a planner's words."""

import math

from peakstaff.model.distributions import Distribution
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.model.week import span

METHOD_NAMES = {
    "recommended": "Recommended",
    "poisson": "Square-root rule",
    "erlang": "Erlang calculator",
    "roster": "Your roster",
    "average": "Four-week average",
    "shifts": "Tuned shifts",
    "steered": "Steered",
    "separate": "A separate team",
}


def measure_name(measure: str, answer_within: float) -> str:
    """The heading of a column or an axis that shows a measure."""
    return {
        "customer_pod": "Customers who wait",
        "service_level": f"Served within {span(answer_within)}",
        "abandon": "Customers who give up",
        "customer_wait": "Average wait",
        "pod": "Time with nobody free",
        "mean_wait": "Average wait at a random time",
    }[measure]


def amount(measure: str, value: float) -> str:
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "endless"
    if measure in WAITS:
        return span(value)
    percent = f"{100 * value:.3g}"
    return f"{100 * value:.{5 if percent == '100' and value < 1 else 3}g}%" if value >= 1e-4 else "under 0.01%"


def rough_amount(measure: str, value: float) -> str:
    """An expected result, to no more digits than it deserves."""
    if measure in WAITS or not 0.095 <= value <= 0.95:
        return amount(
            measure, float(f"{value:.2g}") if measure in WAITS or value < 0.5 else min(round(value, 3), 0.999)
        )
    return f"{value:.0%}"


def chance_in_words(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def promise_cells(measure: str, expected: float, likely_range: tuple[float, float], chance: float) -> dict[str, str]:
    """The cells of a table that state a promise, by heading."""
    ends = dict.fromkeys(rough_amount(measure, end) for end in likely_range)
    return {
        "Expect": rough_amount(measure, expected),
        "Likely range": " to ".join(ends),
        "Chance": chance_in_words(chance),
    }


def with_range(measure: str, value: float, low: float, high: float) -> str:
    if not math.isfinite(low):
        return amount(measure, value)
    return f"{amount(measure, value)} ({amount(measure, low)} to {amount(measure, high)})"


def in_words(target: Target, value: str) -> str:
    """Some amount of the target's measure, as part of a sentence."""
    return {
        "customer_pod": f"{value} of customers having to wait",
        "service_level": f"{value} of customers served within {span(target.answer_within)}",
        "abandon": f"{value} of customers giving up",
        "customer_wait": f"an average wait of {value}",
        "pod": f"nobody free for {value} of the time",
        "mean_wait": f"an average wait of {value} for someone who comes at a random time",
    }[target.measure]


def goal_in_words(target: Target) -> str:
    return in_words(target, amount(target.measure, target.value))


def short_goal(target: Target) -> str:
    """A target as the cell of a table, such as `80% served within 20 s`."""
    return goal_in_words(target).replace(" of customers", "").removeprefix("an ")


def times_in_words(distribution: Distribution) -> str:
    """Complete a sentence that starts `Service times`."""
    mean, family = span(distribution.mean), type(distribution).__name__
    if not distribution.scv:
        return f"are always {mean}"
    shape = "as observed" if family == "Empirical" else family.lower()
    deviation = span(distribution.mean * distribution.scv**0.5)
    return f"average {mean}, with a standard deviation of {deviation} (shape: {shape})"
