"""From a margin to what one plan will deliver."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.system import Target
from peakstaff.planning.uncertainty.promise import Promise, inverse_link, quantiles_with_noise

MARGINS = np.linspace(-4, 7, 221)  # at which a curve is kept
LARGEST_NOISE = 1.5

Curves = dict[str, Floats]  # by measure: its value on the link scale at each of MARGINS


@dataclass(frozen=True, eq=False)
class MarginResponse:
    """How a queue's results follow the margin, given what is known when the plan is made."""

    curves: Curves  # of its line, if the volume of the whole period were known
    volume_errors: Floats  # equally likely values of the logarithm of that volume over its forecast
    sensitivity: float  # the margin that one unit of such an error uses up
    noise: float  # the standard deviation of one period's result at a known volume, on the link scale
    real_days: int  # that it rests on

    def promise(self, target: Target, margin: float, offsets: Mapping[str, float] | None = None) -> Promise:
        """The promise at a margin, with an offset on the link scale added to each measure's curve."""
        margins = margin - self.sensitivity * self.volume_errors
        results = {
            measure: np.interp(margins, MARGINS, curve) + (offsets or {}).get(measure, 0)
            for measure, curve in self.curves.items()
        }
        means = {measure: float(inverse_link(measure, values).mean()) for measure, values in results.items()}
        return Promise(target, means, quantiles_with_noise(target.measure, results[target.measure], self.noise))
