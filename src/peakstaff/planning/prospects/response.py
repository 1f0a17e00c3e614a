"""From a margin to what one plan will deliver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.system import Target
from peakstaff.planning.prospects.curves import MARGINS, Curves, natural, straightened

NORMAL = np.array([NormalDist().inv_cdf((place + 0.5) / 21) for place in range(21)])  # equally likely values
QUIETER = 0.9  # the share of periods that have less work than a busy one
BUSY = NormalDist().inv_cdf(QUIETER)  # in standard deviations
RAREST = 1e-4  # where two staffings are compared, a share or a wait below this counts as this
_KEPT = np.linspace(0, 1, 201)


def _with_luck(measure: str, straight: Floats, deviation: float) -> Floats:
    """The quantiles of equally likely results, each with normal noise."""
    results = np.sort(straight[:, None] + deviation * NORMAL, axis=None)  # `quantile` is slow for so many
    return natural(measure, np.interp(_KEPT, np.linspace(0, 1, len(results)), results))


@dataclass(frozen=True, eq=False)
class Prospect:
    """What working one plan may give."""

    target: Target
    means: dict[str, float]  # by measure
    quantiles: Floats  # of the target's measure, at even steps from the least to the most
    busy_work: float  # the logarithm of a busy period's work over the forecast

    @property
    def expected(self) -> float:
        return self.means[self.target.measure]

    def _quantile(self, share: float) -> float:
        return float(np.interp(share, _KEPT, self.quantiles))

    @property
    def usual_range(self) -> tuple[float, float]:
        """In which four plans in five land."""
        return min(self._quantile(0.1), self.expected), max(self._quantile(0.9), self.expected)

    @property
    def chance(self) -> float:
        """Of meeting the target."""
        below = float(np.interp(self.target.value, self.quantiles, _KEPT))
        return 1 - below if self.target.measure == "service_level" else below

    def widened(self, deviation: float) -> "Prospect":
        if not deviation:
            return self
        middles = straightened(self.target.measure, (self.quantiles[1:] + self.quantiles[:-1]) / 2)
        return replace(self, quantiles=_with_luck(self.target.measure, middles, deviation))

    def moved(self, offsets: Mapping[str, float], stretch: float) -> "Prospect":
        """By so much in each straightened measure, with a range that is `stretch` times as wide."""
        measure = self.target.measure
        middles = {name: straightened(name, mean, RAREST) + offsets[name] for name, mean in self.means.items()}
        around = straightened(measure, self.quantiles, RAREST) - straightened(measure, self.expected, RAREST)
        means = {name: float(natural(name, middle)) for name, middle in middles.items()}
        return replace(self, means=means, quantiles=natural(measure, middles[measure] + stretch * around))

    def strained(self, usual: float, busy: float) -> "Prospect":
        """With the doubt about the work, from the results of a period as forecast and of a busy one."""
        measure = self.target.measure
        wider = self.widened(float(np.ptp(straightened(measure, np.array([usual, busy]), RAREST))) / BUSY)
        return replace(wider, means=self.means | {measure: float(wider.quantiles.mean())})

    def promised(self, confidence: float | None) -> float:
        """The result that it reaches with this chance, or without one, on average."""
        if confidence is None:
            return self.expected
        return self._quantile(1 - confidence if self.target.measure == "service_level" else confidence)


@dataclass(frozen=True, eq=False)
class Response:
    """How a plan's results follow its margin, given what is known when it is made."""

    curves: Curves  # had the volume of the whole period been known
    surprises: Floats  # the margin that this volume may use up, all equally likely
    noise: float  # of one period's result at a known volume: its straightened standard deviation
    days: int  # real ones, that it rests on
    busy_work: float  # as in a prospect

    def prospect(self, target: Target, margin: float, offsets: Mapping[str, float] | None = None) -> Prospect:
        """`offsets` are added to the curves."""
        results = {
            measure: np.interp(margin - self.surprises, MARGINS, curve) + (offsets[measure] if offsets else 0)
            for measure, curve in self.curves.items()
        }
        means = {measure: float(natural(measure, values).mean()) for measure, values in results.items()}
        return Prospect(target, means, _with_luck(target.measure, results[target.measure], self.noise), self.busy_work)
