"""Targets, results and methods in a planner's words."""

import math

from peakstaff.model.system import WAITS
from peakstaff.model.week import span

METHOD_NAMES = {"roster": "Your roster", "recommended": "Recommended", "poisson": "Poisson formula", "erlang": "Erlang"}


def measure_name(measure: str, answer_within: float) -> str:
    return {
        "customer_pod": "Customers who wait",
        "service_level": f"Answered within {span(answer_within)}",
        "abandon": "Customers who give up",
        "customer_wait": "Average wait",
        "pod": "Time with nobody free",
        "mean_wait": "Average wait on offer",
    }[measure]


def amount(measure: str, value: float) -> str:
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "endless"
    if measure in WAITS:
        return span(value)
    return f"{100 * value:.3g}%" if value >= 1e-3 else f"{100 * value:.2f}%"


def with_range(measure: str, value: float, low: float, high: float) -> str:
    if not math.isfinite(low):
        return amount(measure, value)
    return f"{amount(measure, value)} ({amount(measure, low)} to {amount(measure, high)})"
