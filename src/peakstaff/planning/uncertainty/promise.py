"""A promise: the distribution of what one plan will deliver to one queue."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target

NORMAL_VALUES = np.array([NormalDist().inv_cdf((place + 0.5) / 21) for place in range(21)])  # all equally likely
PROMISED_MEASURES = ("customer_pod", "service_level", "customer_wait", "abandon")  # besides the target's
_QUANTILE_LEVELS = np.linspace(0, 1, 201)


def link(measure: str, values: Floats | float, smallest: float = 1e-9) -> Floats:
    """The logarithm of a wait, or the log odds of a share. These respond to staffing in a nearly straight line."""
    if measure in WAITS:
        return np.log(np.clip(values, smallest, 1e9))
    shares = np.clip(values, smallest, 1 - smallest)
    return np.log(shares / (1 - shares))


def inverse_link(measure: str, linked: Floats | float) -> Floats:
    return np.exp(linked) if measure in WAITS else 1 / (1 + np.exp(np.negative(linked)))


def quantiles_with_noise(measure: str, linked: Floats, deviation: float) -> Floats:
    """The quantiles of equally likely results, given on the link scale, once each has normal noise added."""
    results = np.sort(linked[:, None] + deviation * NORMAL_VALUES, axis=None)  # `quantile` is slow for so many
    return inverse_link(measure, np.interp(_QUANTILE_LEVELS, np.linspace(0, 1, len(results)), results))


@dataclass(frozen=True, eq=False)
class Promise:
    """What working one plan may give one queue."""

    target: Target
    means: dict[str, float]  # by measure
    quantiles: Floats  # of the target's measure, at even steps from the least to the most

    @property
    def expected(self) -> float:
        return self.means[self.target.measure]

    def _quantile(self, share: float) -> float:
        return float(np.interp(share, _QUANTILE_LEVELS, self.quantiles))

    @property
    def likely_range(self) -> tuple[float, float]:
        """The range in which four plans in five land."""
        return min(self._quantile(0.1), self.expected), max(self._quantile(0.9), self.expected)

    @property
    def chance(self) -> float:
        """The chance of meeting the target."""
        below = float(np.interp(self.target.value, self.quantiles, _QUANTILE_LEVELS))
        return 1 - below if self.target.measure == "service_level" else below

    def reached(self, confidence: float | None) -> float:
        """The result that the plan reaches with this chance, or without a chance, on average."""
        if confidence is None:
            return self.expected
        return self._quantile(1 - confidence if self.target.measure == "service_level" else confidence)

    def with_model_error(self, deviation: float) -> "Promise":
        """Widen the range by an error of the model that has this standard deviation on the link scale."""
        if not deviation:
            return self
        middles = link(self.target.measure, (self.quantiles[1:] + self.quantiles[:-1]) / 2)
        return replace(self, quantiles=quantiles_with_noise(self.target.measure, middles, deviation))
