"""Taking out of each replication's result the part that its control variates explain.

The controls have mean 0, so this leaves the expectation as it is. Each replication is corrected by a regression on all
the others. That adds no bias, and the corrected values show the full spread, the regression's own error included.
"""

import math

import numpy as np

from peakstaff.model.arrays import Floats

FEWEST_REPLICATIONS = 200
LEAST_SPREAD = 1e-3  # in customers, of the part of a control that the ones before it do not explain
FURTHEST_MEAN = 4.5  # in standard errors


def _standardized(controls: Floats) -> Floats:
    """Combinations of the controls that have variance 1 and no correlation in this sample.

    One is left out if it does not vary. It is also left out if its sample mean is implausibly far from 0: it then owes
    its true mean to rare events that the sample lacks, such as a very long gap, and would mislead.
    """
    count, width = controls.shape
    means = controls.mean(axis=0)
    covariance = controls.T @ controls / count - np.outer(means, means)
    kept = np.empty((width, 0))
    for index, own in enumerate(np.eye(width)):
        weights = own - kept @ (kept.T @ covariance[index])
        spread = math.sqrt(max(weights @ covariance @ weights, 0))
        is_distinct = spread > LEAST_SPREAD + 1e-4 * math.sqrt(abs(covariance[index, index]))
        if is_distinct and abs(weights @ means) * math.sqrt(count) < FURTHEST_MEAN * spread:
            kept = np.column_stack([kept, weights / spread])
    return controls @ kept


class Regression:
    """On one set of replications' controls. With none, or with few replications, it explains nothing."""

    def __init__(self, controls: Floats | None) -> None:
        self.is_usable = False
        if controls is None or len(controls) < FEWEST_REPLICATIONS:
            return
        self._controls = _standardized(controls)
        self._centred = self._controls - self._controls.mean(axis=0)
        leverage = (1 + (self._centred**2).sum(axis=1)) / len(controls)
        self._pull = (self._controls * self._centred).sum(axis=1) / len(controls) / np.maximum(1 - leverage, 1e-9)
        self.is_usable = self._controls.shape[1] > 0

    def explained(self, values: Floats) -> Floats:
        """For each replication, its controls times the slopes that the other replications give."""
        centred = values - values.mean()
        slopes = centred @ self._centred / len(values)
        return self._controls @ slopes - self._pull * (centred - self._centred @ slopes)
