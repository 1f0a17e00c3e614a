"""The kinds of table that an experiment can declare. Each function returns the table's rows."""

import decimal
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from peakstaff.analysis.columns import MEASURE_TITLES
from peakstaff.analysis.intervals import Estimate, wilson
from peakstaff.analysis.quantities import QUANTITIES
from peakstaff.analysis.selection import describe, group, select, varying
from peakstaff.model.distributions import Distribution
from peakstaff.model.notation import parse_number
from peakstaff.staffing.load import peakedness

Rows = Sequence[Mapping[str, Any]]
Table = list[dict[str, Any]]


def summary_table(rows: Rows, *, where: Mapping[str, Any], values: Sequence[str], across: str | None) -> Table:
    rows = select(rows, where)
    down = [axis for axis in varying(rows) if axis != across]
    table = []
    for cells in group(rows, down):
        line = {axis: cells[0][axis] for axis in down}
        for value in values:
            line |= {f"{value}, {describe(cell, [across])}" if across else value: cell[value] for cell in cells}
        table.append(line)
    return table


def peakedness_table(rows: Rows, *, service: Sequence[tuple[str, Distribution]], arrival_scv: Sequence[float]) -> Table:
    return [{"arrival_scv": scv} | {label: peakedness(scv, value) for label, value in service} for scv in arrival_scv]


def _simulated(row: Mapping[str, Any], column: str) -> Estimate:
    """A column of the summary, with whatever interval applies to it."""
    value, count = row[column], row["replications"]
    measure = row["target"] if column == "achieved" else column
    if measure in MEASURE_TITLES:
        return Estimate(value, row[f"{measure}_low"], row[f"{measure}_high"])
    if column in ("pod_min", "pod_max"):
        low, high = wilson(np.array(value * count), count)
        return Estimate(value, float(low), float(high))
    if column == "pod_half_width":
        low, high = wilson(count * np.array([row["pod_low"], row["pod"], row["pod_high"]]), count)
        return Estimate(value, float(min(high - low) / 2), float(max(high - low) / 2))
    return Estimate(value)


def _ours(rows: Rows, claim: Mapping[str, Any]) -> Iterator[tuple[str, Estimate, int]]:
    """For each printed number: what it is of, our estimate, and our replications."""
    if claim["quantity"] in QUANTITIES and not claim["where"]:
        arguments = {key: claim[key] for key in ("arrivals", "service") if claim[key]}
        arguments |= {key: [(f"{value:g}", value) for value in values] for key, values in claim["given"].items()}
        for index in range(len(claim["printed"])):
            chosen = {key: values[index % len(values)] for key, values in arguments.items()}
            value = QUANTITIES[claim["quantity"]](**{key: value for key, (_, value) in chosen.items()})
            yield (
                ", ".join(f"{key} {label}" for key, (label, _) in chosen.items()),
                Estimate(value),
                0,
            )
        return
    for row in select(rows, claim["where"]):
        shift = row["alpha"] if claim["minus_target"] else 0.0
        ours = Estimate(*(end - shift for end in _simulated(row, claim["quantity"])))
        yield describe(row, list(claim["where"])), ours, row["replications"]


def verdict(printed: str, ours: Estimate, replication_ratio: float) -> str:
    """How a printed number stands to ours. The ratio is our replications over the publication's."""
    value = parse_number(printed)
    try:
        digit = 10.0 ** int(decimal.Decimal(printed.removesuffix("%")).as_tuple().exponent)
        digit /= 100 if printed.endswith("%") else 1
    except decimal.InvalidOperation:  # a fraction is exact
        digit = 0.0
    distance = abs(value - ours.value) - digit / 2 - 1e-12
    if math.isnan(ours.low):
        return "agrees" if distance <= 0 else "last digit off by one" if distance <= digit else "differs"
    reach = ours.high - ours.value if value > ours.value else ours.value - ours.low
    if distance <= reach:
        return "agrees"
    return "within both sampling errors" if distance <= reach * math.sqrt(1 + replication_ratio) else "differs"


def comparison_table(rows: Rows, *, claims: Rows, replications: int) -> Table:
    return [
        {
            "source": claim["source"],
            "quantity": f"{claim['quantity']} minus target" if claim["minus_target"] else claim["quantity"],
            "case": case,
            "printed": parse_number(printed),
            "ours": ours.value,
            "low": ours.low,
            "high": ours.high,
            "verdict": verdict(printed, ours, count / replications),
        }
        for claim in claims
        for printed, (case, ours, count) in zip(claim["printed"], _ours(rows, claim), strict=True)
    ]


TABLE_KINDS: dict[str, Callable[..., Table]] = {
    "summary": summary_table,
    "peakedness": peakedness_table,
    "comparison": comparison_table,
}
