"""The kinds of table that an experiment can declare. Each function returns the table's rows."""

import decimal
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from peakstaff.analysis.columns import ESTIMATED, MEASURE_TITLES
from peakstaff.analysis.differences import ENDS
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


def _simulated(row: Mapping[str, Any], column: str, their_count: int) -> tuple[Estimate, float]:
    """A column of the summary with its interval, and the half-width of a plain estimate from `their_count` runs."""
    value, count = row[column], row["replications"]
    measure = row["target"] if column == "achieved" else column
    ours = plain = Estimate(value)
    if measure in ESTIMATED:
        ours = Estimate(value, row[f"{measure}_low"], row[f"{measure}_high"])
        plain = Estimate(*(row[f"{measure}_plain{end}"] for end in ENDS)) if measure in MEASURE_TITLES else ours
    elif column in ("pod_min", "pod_max"):  # the extreme of many noisy values is off by more than any one of them
        ours = plain = Estimate(value, *map(float, wilson(np.array(value * count), count, row["probes"])))
    elif column == "pod_half_width":  # that which the publication's replications would give
        scale = math.sqrt(count / their_count)
        pod, plain_pod = (Estimate(*(row[name + end] for end in ENDS)) for name in ("pod", "pod_plain"))
        theirs = Estimate(pod.value, *(np.clip(pod.value + side * scale * plain_pod.reach, 0, 1) for side in (-1, 1)))
        return _pointwise_half_width(pod, their_count), _pointwise_half_width(theirs, their_count).reach
    return ours, plain.reach * math.sqrt(count / their_count)


def _pointwise_half_width(share: Estimate, count: int) -> Estimate:
    low, high = wilson(count * np.array([*share]), count)
    half_widths = (high - low) / 2
    return Estimate(float(half_widths[0]), float(half_widths.min()), float(half_widths.max()))


def _ours(rows: Rows, claim: Mapping[str, Any], their_count: int) -> Iterator[tuple[str, Estimate, float]]:
    """For each printed number: what it is of, our estimate, and the half-width of theirs."""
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
        ours, their_reach = _simulated(row, claim["quantity"], their_count)
        yield describe(row, list(claim["where"])), Estimate(*(end - shift for end in ours)), their_reach


def verdict(printed: str, ours: Estimate, their_reach: float) -> str:
    """How a printed number stands to ours. `their_reach` is the half-width of its own sampling error."""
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
    return "within both sampling errors" if distance <= math.hypot(reach, their_reach) else "differs"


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
            "verdict": verdict(printed, ours, their_reach),
        }
        for claim in claims
        for printed, (case, ours, their_reach) in zip(claim["printed"], _ours(rows, claim, replications), strict=True)
    ]


TABLE_KINDS: dict[str, Callable[..., Table]] = {
    "summary": summary_table,
    "peakedness": peakedness_table,
    "comparison": comparison_table,
}
