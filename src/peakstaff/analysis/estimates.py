"""Performance measures from tallies: each is a ratio of two sums."""

from collections.abc import Callable, Mapping

import numpy as np

from peakstaff.analysis.control_variates import Regression
from peakstaff.analysis.intervals import Estimate, ratio_of_totals, wilson
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import JOURNEYS, MEASURES
from peakstaff.model.system import Abandoners
from peakstaff.model.tallies import JOURNEY_SUMS, SUMS, Observation, Tallies

Sums = Mapping[str, Floats]
FEWEST_TELLING = 100  # replications in which the counted thing happened, and not to everyone, for controls to be used
PER_SQUARED_SKEW = 60  # replications; Cochran's rule has 25, but the samples that mislead also understate their skew
_RATIOS = MEASURES | JOURNEYS
LEFT_OUT: dict[Abandoners, Callable[[Sums], Floats | int]] = {
    "count": lambda sums: 0,
    "exclude": lambda sums: sums["abandoned"],
    "exclude_short": lambda sums: sums["abandoned_short"],
}


def named_sums(rows: Floats, probes: float, abandoners: Abandoners) -> dict[str, Floats]:
    """The columns of rows that each cover `probes` probes, with the denominators derived from them."""
    sums = dict(zip(SUMS, np.moveaxis(rows, -1, 0), strict=True))
    sums["probes"] = np.full(rows.shape[:-1], float(probes))
    sums["counted"] = sums["arrivals"] - LEFT_OUT[abandoners](sums)
    return sums


def window_rows(measure: str, observation: Observation) -> slice:
    """The rows of `by_time` that a measure's window average rests on."""
    return observation.window_probes if MEASURES[measure].virtual else observation.window_customers


def window_sums(tallies: Tallies, observation: Observation, abandoners: Abandoners) -> dict[str, Floats]:
    probes = len(observation.probes[observation.window_probes])
    return named_sums(tallies.by_replication, probes, abandoners)


def estimate(measure: str, sums: Sums) -> Estimate:
    """A measure over independent rows, such as replications or days."""
    numerator, denominator, share = MEASURES[measure]
    return ratio_of_totals(sums[numerator], sums[denominator], share=share)


def _is_nearly_normal(residuals: Floats) -> bool:
    """With more skew, a sample that lacks the rare bad replications would look more precise than it is."""
    return bool(PER_SQUARED_SKEW * np.mean(residuals**3) ** 2 <= len(residuals) * np.mean(residuals**2) ** 3)


class WindowAverages:
    """One cell's averages over the window, each corrected by the control variates where they help."""

    def __init__(self, tallies: Tallies, observation: Observation, abandoners: Abandoners = "count") -> None:
        self.sums = window_sums(tallies, observation, abandoners)
        if tallies.journeys is not None:
            self.sums |= zip(JOURNEY_SUMS, tallies.journeys.T, strict=True)
        self._regression = Regression(tallies.controls)
        self._corrected: dict[str, Floats] = {}
        self._plain: dict[str, Estimate] = {}

    def _explained(self, measure: str) -> Floats | None:
        """The part of each replication's numerator that the controls explain, if they can."""
        (tops, bottoms), value = self._parts(measure), self.plain(measure).value
        is_usable = self._regression.is_usable and np.isfinite(value)
        return self._regression.explained(tops - value * bottoms) if is_usable else None

    def _parts(self, measure: str) -> tuple[Floats, Floats]:
        return self.sums[_RATIOS[measure].numerator], self.sums[_RATIOS[measure].denominator]

    def _ratio(self, measure: str, numerators: Floats) -> Estimate:
        return ratio_of_totals(numerators, self._parts(measure)[1], share=_RATIOS[measure].share)

    def _best_numerators(self, measure: str) -> Floats:
        (tops, bottoms), share, plain = self._parts(measure), _RATIOS[measure].share, self.plain(measure)
        telling = (tops > 0) & (tops < bottoms) if share else tops > 0
        if telling.sum() < FEWEST_TELLING or (explained := self._explained(measure)) is None:
            return tops
        corrected, most = tops - explained, bottoms.sum() if share else np.inf
        if not (_is_nearly_normal(tops - plain.value * bottoms) and 0 < corrected.sum() < most):
            return tops
        controlled = self._ratio(measure, corrected)
        return corrected if controlled.reach / controlled.value < plain.reach / plain.value else tops

    def at_best(self, measure: str) -> Estimate:
        """With controls even where they are not yet trusted. It foretells what more replications will give."""
        if (explained := self._explained(measure)) is None:
            return self.plain(measure)
        return self._ratio(measure, self._parts(measure)[0] - explained + explained.mean())

    def start_journeys(self, mean_service: float) -> None:
        """At the first stage, a customer's time is the wait, then an independent service unless they abandon."""
        entered = self.sums["arrivals"]
        time = self.sums["wait"] + (entered - self.sums["abandoned"]) * mean_service
        self.sums |= {"entered": entered, "chain_time": time, "reached": entered, "through_time": time}

    def plain(self, measure: str) -> Estimate:
        if measure not in self._plain:
            self._plain[measure] = self._ratio(measure, self._parts(measure)[0])
        return self._plain[measure]

    def best(self, measure: str) -> Estimate:
        numerators = self.corrected(measure)
        return self.plain(measure) if numerators is self._parts(measure)[0] else self._ratio(measure, numerators)

    def corrected(self, measure: str) -> Floats:
        """Each replication's numerator in the best estimate."""
        if measure not in self._corrected:
            self._corrected[measure] = self._best_numerators(measure)
        return self._corrected[measure]


def time_estimates(tallies: Tallies, abandoners: Abandoners = "count") -> dict[str, Floats]:
    """Every measure at each probe time. One about customers is NaN where nobody arrived."""
    sums = named_sums(tallies.by_time, tallies.replications, abandoners)
    with np.errstate(invalid="ignore"):
        columns: dict[str, Floats] = {
            name: sums[measure.numerator] / sums[measure.denominator] for name, measure in MEASURES.items()
        }
    columns["pod_low"], columns["pod_high"] = wilson(sums["probe_delayed"], tallies.replications)
    return columns


def rms_deviation(measure: str, miss: float, sums: Sums) -> float:
    """The root mean square distance from a target over time, weighted as the measure's average is.

    Its square is that of the average's `miss` plus the variance over time, so it shares the average's correction.
    """
    numerator, denominator, _ = MEASURES[measure]
    seen = sums[denominator] > 0
    if not seen.any() or not np.isfinite(miss):
        return abs(miss)
    weights = sums[denominator][seen]
    values = sums[numerator][seen] / weights
    variance = np.average((values - np.average(values, weights=weights)) ** 2, weights=weights)
    return float(np.hypot(miss, np.sqrt(variance)))
