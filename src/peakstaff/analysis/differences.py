"""Paired differences. Cells that differ only in staffing have the same customers, so most of their noise cancels."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from peakstaff.analysis.columns import CHAIN_AXES, QUEUE_AXES, STAFFING_AXES
from peakstaff.analysis.estimates import WindowAverages
from peakstaff.analysis.intervals import student_95
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES

MOST_REPLICATIONS = 200_000  # in a difference, which bounds the memory
ENDS = ("", "_low", "_high")
DIFFERENCE_COLUMNS = (
    *("cell", *CHAIN_AXES, "changed", "changed_stage", "baseline", "baseline_cell", "replications", "mean_servers"),
    *(name + end for name in MEASURES for end in ENDS),
    *QUEUE_AXES,
)


@dataclass(frozen=True, eq=False)
class Replicated:
    """One row of the summary with its sums for each measure and replication."""

    labels: Mapping[str, Any]
    chain: Sequence[Mapping[str, Any]]  # the axes of each stage up to its own
    mean_servers: float
    plain: Floats
    corrected: Floats  # by the control variates, for the measures that use them
    denominators: Floats

    @classmethod
    def of(
        cls,
        labels: Mapping[str, Any],
        chain: Sequence[Mapping[str, Any]],
        mean_servers: float,
        averages: WindowAverages,
    ) -> "Replicated":
        plain = [averages.sums[ratio.numerator] for ratio in MEASURES.values()]
        denominators = [averages.sums[ratio.denominator] for ratio in MEASURES.values()]
        corrected = [averages.corrected(name) for name in MEASURES]
        sums = (np.array([row[:MOST_REPLICATIONS] for row in rows]) for rows in (plain, corrected, denominators))
        return cls(labels, chain, mean_servers, *sums)

    def is_controlled(self) -> Any:
        return (self.plain != self.corrected).any(axis=1)


def _difference(cell: Replicated, baseline: Replicated) -> dict[str, float]:
    """Over the replications that both have. Controls cancel only if both use them."""
    count = min(cell.plain.shape[1], baseline.plain.shape[1])
    controlled = (cell.is_controlled() & baseline.is_controlled())[:, None]
    values, residuals = [], []
    with np.errstate(invalid="ignore", divide="ignore"):
        for each in (cell, baseline):
            tops, bottoms = np.where(controlled, each.corrected, each.plain)[:, :count], each.denominators[:, :count]
            values.append(tops.sum(axis=1) / bottoms.sum(axis=1))
            residuals.append((tops - values[-1][:, None] * bottoms) / bottoms.mean(axis=1, keepdims=True))
        change = values[0] - values[1]
        errors = np.sqrt(((residuals[0] - residuals[1]) ** 2).sum(axis=1) / (count * (count - 1)))
    reach = errors * (student_95(count - 1) if count > 1 else math.nan)
    numbers = np.column_stack([change, change - reach, change + reach]).ravel().tolist()
    columns = dict(zip((name + end for name in MEASURES for end in ENDS), numbers, strict=True))
    return {"replications": count, "mean_servers": cell.mean_servers - baseline.mean_servers, **columns}


def _pairs(rows: Sequence[Replicated], stage: int, axis: str) -> Iterator[tuple[Replicated, Replicated]]:
    """(baseline, cell) for the rows that differ in this axis alone.

    These are all pairs of methods, each variant with the first, and neighbouring numbers.
    """
    alike: dict[tuple[Any, ...], dict[Any, Replicated]] = {}
    for row in rows:
        if stage < len(row.chain):
            rest = tuple(
                value
                for place, axes in enumerate(row.chain)
                for name, value in axes.items()
                if name != "upstream" and (place, name) != (stage, axis)
            )
            alike.setdefault(rest, {}).setdefault(row.chain[stage][axis], row)
    for by_value in alike.values():
        if axis == "method":
            yield from itertools.combinations(by_value.values(), 2)
        elif axis == "variant":
            first, *others = by_value.values()
            yield from ((first, other) for other in others)
        else:
            yield from itertools.pairwise(by_value[value] for value in sorted(by_value, key=lambda value: value or 0))


def differences(rows: Sequence[Replicated]) -> Iterator[dict[str, Any]]:
    """The rows must have the same customers. Each difference is the cell's value less its baseline's."""
    for stage in range(max(len(row.chain) for row in rows)):
        for axis in (*STAFFING_AXES, "variant"):
            for baseline, cell in _pairs(rows, stage, axis):
                changed = {"changed": axis, "changed_stage": stage + 1, "baseline": baseline.chain[stage][axis]}
                yield {
                    **cell.labels,
                    **changed,
                    "baseline_cell": baseline.labels["cell"],
                    **_difference(cell, baseline),
                }
