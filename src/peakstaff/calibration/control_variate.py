"""A control variate: the work that a replication's customers bring to the window, whose mean is known.

A set of replications that happens to bring more work shows more delay. Taking that out leaves the same
expectation with less noise, so a budget of replications goes further.
"""

import numpy as np

from peakstaff.analysis.estimates import MEASURES, Sums
from peakstaff.analysis.intervals import Estimate, ratio_of_totals
from peakstaff.model.system import System
from peakstaff.simulation.customers import Customers, CustomerSource
from peakstaff.simulation.streams import Streams
from peakstaff.staffing.load import offered_load

FEWEST_REPLICATIONS = 100  # to fit the slope on


class ControlledSource:
    """Draws customers, and notes by how much their time in service within the window exceeds its mean."""

    def __init__(self, system: System, streams: Streams, window: tuple[float, float]) -> None:
        self._source, (self._start, self._end) = CustomerSource(system, streams), window
        t = self._start + (self._end - self._start) * (np.arange(2**16) + 0.5) / 2**16
        load = offered_load(system.rate, system.service, t, from_empty=True)
        self._expected = load.mean() * (self._end - self._start)
        self._excess: list[float] = []

    def __call__(self, replication: int) -> Customers:
        customers = self._source(replication)
        early, inside = customers.arrivals.searchsorted([self._start, self._end])
        finishes = customers.arrivals[:inside] + customers.services[:inside]
        work = finishes.clip(self._start, self._end, out=finishes).sum()
        self._excess.append(work - early * self._start - customers.arrivals[early:inside].sum() - self._expected)
        return customers

    def estimate(self, measure: str, sums: Sums) -> Estimate:
        """From the sums of the replications drawn since the last call, in the order drawn."""
        numerator, denominator, share = MEASURES[measure]
        tops, bottoms, excess = sums[numerator], sums[denominator], np.array(self._excess)
        self._excess = []
        plain = ratio_of_totals(tops, bottoms, share=share)
        if len(excess) < FEWEST_REPLICATIONS or not np.isfinite(plain.value) or excess.std() < 1e-3 * self._expected:
            return plain
        slope = (tops - plain.value * bottoms) @ (excess - excess.mean()) / (len(excess) * excess.var() or 1.0)
        adjusted = tops - slope * excess
        if adjusted.sum() <= 0 or (share and adjusted.sum() >= bottoms.sum()):
            return plain
        return ratio_of_totals(adjusted, bottoms, share=share)
