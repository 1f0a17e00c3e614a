"""The columns of an experiment's tables, each with the words that head it in a figure."""

from collections.abc import Mapping
from typing import Any

AXES = (
    "arrivals",
    "service",
    "patience",
    "rate",
    "mean_rate",
    "target",
    "alpha",
    "method",
    "interval",
    "offset",
    "exponent",
)
# `upstream` says in words what tells a later stage's earlier stages apart.
CHAIN_AXES = ("stage", *AXES, "takes", "share", "upstream")
# `variant` does the same for a queue's groups and the other queues.
QUEUE_AXES = ("queue", "variant")
ROW_AXES = (*CHAIN_AXES, *QUEUE_AXES)
MODEL_AXES = AXES[: AXES.index("target")]  # they decide the customers
# Programs read columns by position, so only the axes of the first release lead a table. A new column goes last.
_LEADING_LABELS = ("cell", *AXES[: AXES.index("offset") + 1])
_LATER_LABELS = ("stage", "exponent", "takes", "share", "upstream")
STAFFING_AXES = ("alpha", "method", "interval", "offset", "exponent")

MEASURE_TITLES = {
    "pod": "Probability of delay",
    "customer_pod": "Share of customers delayed",
    "service_level": "Service level",
    "abandon": "Share who abandon",
    "mean_wait": "Mean wait",
    "customer_wait": "Customers' mean wait",
    "mean_queue": "Mean queue length",
    "mean_in_system": "Mean number in system",
}
JOURNEY_TITLES = {"chain_time": "Mean time in the chain", "through_time": "Mean time from entry to leaving this stage"}
ESTIMATED = MEASURE_TITLES | JOURNEY_TITLES  # the summary's columns that have an interval
TIME_VALUES = {
    **MEASURE_TITLES,
    "arrival_rate": "Arrival rate",
    "offered_load": "Offered load",
    "servers": "Servers",
    "rho": "Traffic intensity",
    "extra_servers": "Servers beyond Poisson",
}
SUMMARY_VALUES = {
    **ESTIMATED,
    **{f"{name}_{end}": f"{title}, {end} end" for name, title in ESTIMATED.items() for end in ("low", "high")},
    **{f"{name}_plain": f"{title}, without controls" for name, title in MEASURE_TITLES.items()},
    "half_width": "Half-width of the 95% interval",
    "pod_min": "Lowest probability of delay",
    "pod_max": "Highest probability of delay",
    "pod_half_width": "Pointwise half-width",
    "achieved": "Achieved",
    "miss": "Achieved minus target",
    "rms_deviation": "RMS deviation over time",
    "unserved": "Never served, per replication",
    "replications": "Replications",
    "arrival_scv": "Arrival variability",
    "peakedness": "Peakedness",
    "z": "Peakedness used",
    "beta": "Quality of service",
    "extra_servers": "Servers beyond Poisson",
    "mean_rho": "Mean traffic intensity",
    "max_occupancy": "Highest occupancy",
    "mean_servers": "Mean servers",
    "server_hours": "Server hours",
    "total_servers": "Mean servers in all",
    "total_cost": "Cost, overtime included",
}
CALIBRATION_COLUMNS = (
    *_LEADING_LABELS,
    "round",
    "stage",
    "replications",
    "mean_servers",
    "achieved",
    "low",
    "high",
    "rms",
    "expected",
    "reached",
    *(label for label in _LATER_LABELS if label != "stage"),
    "chain_stage",  # because `stage` is that of the calibration
    *QUEUE_AXES,
)
CELL_LABELS = ("method", "interval", "offset", "variant")  # common to a cell's queues
GROUP_COLUMNS = (
    *("cell", "group", "mean_servers", "overtime", "cost", "occupancy"),
    *(f"{name}_{end}" for name in ("overtime", "cost", "occupancy") for end in ("low", "high")),
    *("server_hours", "overtime_hours", "serves", "order", "unit_cost", "replications", *CELL_LABELS),
)
HEAD_COUNT_COLUMNS = ("cell", "group", "start", "end", "servers", *CELL_LABELS)


def _in_order(labels: Mapping[str, Any], values: Mapping[str, Any], later_labels_after: str) -> dict[str, Any]:
    columns, names = {**values, **labels}, list(values)
    leading = [label for label in _LEADING_LABELS if label in labels]
    order = [*leading, *names[: names.index(later_labels_after) + 1], *_LATER_LABELS]
    return {name: columns[name] for name in order} | columns


def summary_columns(labels: Mapping[str, Any], row: Mapping[str, Any]) -> dict[str, Any]:
    """A cell's labels and its row of the summary, in the table's order."""
    return _in_order(labels, row, later_labels_after="warnings")


def series_columns(labels: Mapping[str, Any], series: Mapping[str, Any]) -> dict[str, Any]:
    """A cell's labels and its time series, in the table's order."""
    return _in_order(labels, series, later_labels_after="pod_high")
