"""All callers' waiting in each interval of a report, which mostly tells only that of the answered."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from peakstaff.model.arrays import Floats
from peakstaff.model.history import History
from peakstaff.staffing.abandoners import abandoners_wait

_USUAL_SERVICE = 300.0  # seconds, where nothing says; it bears only on the spread of waits within an interval
_UNMANNED = 5  # with this many who gave up and none answered, nobody was there
_MOST_ALLOWED = 100.0  # times the waiting that is reported


@dataclass(frozen=True, eq=False)
class ReportedWaits:
    """The grids are days by slots. `told` is NaN where an interval says nothing of waiting."""

    arrivals: Floats
    abandoned: Floats
    told: Floats  # the seconds of waiting that the report accounts for
    untold: Floats  # how many gave up whose waiting is not among those
    slot: int
    service: float

    @classmethod
    def of(cls, history: History, mean_service: float | None = None) -> "ReportedWaits | None":
        report, arrivals = history.reported, history.counts
        if report is None or report.wait is None:
            return None
        nobody = np.zeros(arrivals.shape)
        abandoned = nobody if report.abandoned is None else np.minimum(report.abandoned, arrivals)
        averaged = arrivals - abandoned if report.wait_is_of_answered else arrivals
        told, untold = np.where(averaged == 0, 0.0, averaged * report.wait), nobody
        if report.wait_is_of_answered:
            own = abandoned * (np.nan if report.time_to_abandon is None else report.time_to_abandon)
            told, untold = told + np.nan_to_num(own), np.where(np.isnan(own), abandoned, 0.0)
            never_answered = np.nansum(averaged, axis=0) == 0
            told[(untold > 0) & (averaged == 0) & ((untold >= _UNMANNED) | never_answered)] = np.nan
        served, work = (totals.sum() for totals in history.service_totals(history.slot))
        service = mean_service or (work / served if work else _USUAL_SERVICE)
        return cls(arrivals, abandoned, told, untold, history.slot, service)

    @property
    def gave_up(self) -> Floats:
        """Those in the intervals whose waits are known."""
        return np.where(np.isfinite(self.told), np.nan_to_num(self.abandoned), 0.0)

    def totals(self, patience: float) -> Floats:
        """All callers' waiting, if that is their mean patience."""
        totals, lacking = self.told.copy(), np.isfinite(self.told) & (self.untold > 0)
        if lacking.any():
            arrivals, untold, waited = self.arrivals[lacking], self.untold[lacking], self.told[lacking] / patience
            each = abandoners_wait(arrivals, untold, waited, self.service / patience, self.slot / patience)
            totals[lacking] += untold * each * patience
        return totals

    def mean_patience(self) -> float | None:
        """That which equals the total wait over the number who gave up. None if there is none."""
        told, gave_up = float(np.nansum(self.told)), float(self.gave_up.sum())
        if not (told and gave_up):
            return None
        least = told / gave_up

        def excess(logarithm: float) -> float:
            patience = least * math.exp(logarithm)
            allowed = (float(np.nansum(self.totals(patience))) - told) / (patience * gave_up)
            return logarithm + math.log(max(1 - allowed, 1e-9))

        most = math.log(_MOST_ALLOWED)
        return least * math.exp(brentq(excess, 0, most, xtol=1e-4)) if excess(most) > 0 else None
