"""Performance measures from tallies: each is a ratio of two sums."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from peakstaff.analysis.intervals import Estimate, ratio_of_totals, wilson
from peakstaff.model.arrays import Floats
from peakstaff.model.system import Abandoners
from peakstaff.model.tallies import SUMS, Observation, Tallies

Sums = Mapping[str, Floats]


class Ratio(NamedTuple):
    numerator: str
    denominator: str
    share: bool = False

    @property
    def virtual(self) -> bool:
        """Whether it is of probes rather than of real customers."""
        return self.denominator == "probes"


MEASURES = {
    "pod": Ratio("probe_delayed", "probes", share=True),
    "customer_pod": Ratio("delayed", "arrivals", share=True),
    "service_level": Ratio("answered", "counted", share=True),
    "abandon": Ratio("abandoned", "arrivals", share=True),
    "mean_wait": Ratio("probe_wait", "probes"),
    "customer_wait": Ratio("wait", "arrivals"),
    "mean_queue": Ratio("queue", "probes"),
    "mean_in_system": Ratio("in_system", "probes"),
}
_LEFT_OUT: dict[Abandoners, Callable[[Sums], Floats | int]] = {
    "count": lambda sums: 0,
    "exclude": lambda sums: sums["abandoned"],
    "exclude_short": lambda sums: sums["abandoned_short"],
}


def named_sums(rows: Floats, probes: float, abandoners: Abandoners) -> dict[str, Floats]:
    """The columns of rows that each cover `probes` probes, with the denominators derived from them."""
    sums = dict(zip(SUMS, np.moveaxis(rows, -1, 0), strict=True))
    sums["probes"] = np.full(rows.shape[:-1], float(probes))
    sums["counted"] = sums["arrivals"] - _LEFT_OUT[abandoners](sums)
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


def window_estimates(tallies: Tallies, observation: Observation, abandoners: Abandoners = "count") -> dict[str, float]:
    """Every measure over the window, as `name`, `name_low` and `name_high`."""
    sums = window_sums(tallies, observation, abandoners)
    columns: dict[str, float] = {}
    for name in MEASURES:
        columns[name], columns[f"{name}_low"], columns[f"{name}_high"] = estimate(name, sums)
    columns["unserved"] = float(tallies.by_time[:, SUMS.index("unserved")].sum() / tallies.replications)
    return columns


def time_estimates(tallies: Tallies, abandoners: Abandoners = "count") -> dict[str, Floats]:
    """Every measure at each probe time. One about customers is NaN where nobody arrived."""
    sums = named_sums(tallies.by_time, tallies.replications, abandoners)
    with np.errstate(invalid="ignore"):
        columns: dict[str, Floats] = {
            name: sums[measure.numerator] / sums[measure.denominator] for name, measure in MEASURES.items()
        }
    columns["pod_low"], columns["pod_high"] = wilson(sums["probe_delayed"], tallies.replications)
    return columns


def rms_deviation(measure: str, value: float, sums: Sums) -> float:
    """The root mean square distance from `value` over time, weighted as the measure's average is."""
    numerator, denominator, _ = MEASURES[measure]
    seen = sums[denominator] > 0
    if not seen.any():
        return np.nan
    deviation = sums[numerator][seen] / sums[denominator][seen] - value
    return float(np.sqrt(np.average(deviation**2, weights=sums[denominator][seen])))
