"""The latest lasting step in a noisy series: a move to a new level, which a few odd values cannot fake."""

from typing import NamedTuple

import numpy as np

from peakstaff.model.arrays import Floats

CLEAR = 5.0  # standard errors; high, because every place in every series is tried at every origin
AGREEING = 0.75  # the share of the values on each side of a step that must lie nearer to their own side's level


class Step(NamedTuple):
    """The places in a series at which the level before a step starts, and the level after it."""

    earlier: int
    start: int


def medians_of_three(values: Floats) -> Floats:
    """Each value's median with its neighbours, which removes a lone odd value and keeps a step sharp."""
    medians = np.median([values[:-2], values[1:-1], values[2:]], axis=0)
    return np.concatenate([medians[:1], medians, medians[-1:]])


def scatter(values: Floats) -> float:
    """The variance of a series around its level, from successive differences, so that a step hardly adds to it."""
    return float(1.4826 * np.median(np.abs(np.diff(values)))) ** 2 / 2


def _clearest_step(values: Floats, variances: Floats, fewest: int, least: float) -> int | None:
    if len(values) < 2 * fewest:
        return None
    weights, sums = np.cumsum(1 / variances), np.cumsum(medians_of_three(values) / variances)
    weights_before, weights_after = weights[:-1], weights[-1] - weights[:-1]
    before, after = sums[:-1] / weights_before, (sums[-1] - sums[:-1]) / weights_after
    scores = np.abs(after - before) / np.sqrt(1 / weights_before + 1 / weights_after)
    place = int(scores.argmax())
    if scores[place] < CLEAR or abs(after[place] - before[place]) < least:
        return None
    is_new = np.abs(values - after[place]) < np.abs(values - before[place])
    start = int(np.cumsum(np.where(is_new, -1, 1))[:-1].argmax()) + 1  # where the fewest are on the wrong side
    holds = all(side.sum() >= max(fewest, AGREEING * len(side)) for side in (~is_new[:start], is_new[start:]))
    return start if holds else None


def latest_step(values: Floats, variances: Floats, fewest: int, least: float) -> Step | None:
    """The last step of at least `least`, with at least `fewest` values on each side of it."""
    step, start = None, 0
    while (found := _clearest_step(values[start:], variances[start:], fewest, least)) is not None:
        step = Step(start, start + found)
        start = step.start
    return step
