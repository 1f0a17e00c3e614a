"""Control variates: sums over a replication's customers that have mean 0 and that go with its delays.

Time is cut into short bins. Each bin has *surprises*: how far its arrivals, gaps and service times are from their
means. A control adds one surprise over the bins, with a weight that is known before the bin begins. So its mean is
exactly 0 for any arrival process and for a start from empty, however roughly the weight is chosen.

A surprise causes more delay when the system is already crowded. So most controls are weighted by the *crowding* of the
infinite-server queue that has the same customers. No control depends on the staffing.
"""

import math
from typing import Any

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.simulation.compiler import compiled, larger, smaller
from peakstaff.simulation.customers import Customers, CustomerSource
from peakstaff.staffing.load import finite_peakedness

# In mean service times.
BIN = 0.1
STAYING = 0.5  # crowding counts those with at least this much service left
LONGEST = 2.0  # a service time's surprise is that of its part up to this
MEMORY = 5.0  # of the work that comes before the window
MOST_BINS = 2**15
BLOCK = 512  # customers
CROWDINGS = (-1.0, 0.0, 1.0, 2.0)  # in standard deviations; each gives the weight max(crowding - level, 0)
QUANTUM = 2.0**-16  # rounding to this keeps rounding error from passing for a signal

WORK, ARRIVALS, EARLIER_WORK, GAPS, SERVICES, FIRST_WEIGHTED = range(6)
CONTROLS = FIRST_WEIGHTED + 2 * len(CROWDINGS)
# Running totals up to a bin's last arrival, or 0 if it has none; then how many in it leave the crowd.
_COUNT, _SERVICES, _LEFT = range(3)
# What is known of a bin in advance.
_EXPECTED, _IN_WINDOW, _EARLIER, _USUAL_CROWD, _PER_DEVIATION = range(5)


@compiled("f8(f8[::1], f8[::1], UniTuple(f8, 4), f8[:, ::1], Tuple((f8[::1], f8[::1], i4[::1], i4[::1])))")
def _fill_bins(
    arrivals: Floats, services: Floats, scales: tuple[float, float, float, float], totals: Floats, workspace: Any
) -> float:
    """Returns the work done in the window. Times are in bins here.

    Service counts from the start of the customer's bin, so that the mean of that work has a closed form.
    """
    per_bin, mean, start, bins = scales
    limited, in_window, own_bin, last_bin = workspace
    served, work = 0.0, 0.0
    for first in range(0, len(arrivals), BLOCK):
        times, lengths = arrivals[first : first + BLOCK], services[first : first + BLOCK]
        for index in range(len(times)):  # apart from the sums, so that it becomes vector code
            edge, service = np.floor(smaller(times[index] * per_bin, bins)), lengths[index] * per_bin
            limited[index] = smaller(service, LONGEST * mean)
            in_window[index] = larger(smaller(edge + service, bins) - larger(edge, start), 0.0)
            own_bin[index] = np.int32(edge)
            last_bin[index] = np.int32(smaller(edge + larger(service - STAYING * mean, 0.0), bins))
        for index in range(len(times)):
            served, work = served + limited[index], work + in_window[index]
            row = totals[np.uint32(own_bin[index])]
            row[_COUNT], row[_SERVICES] = first + index + 1, served
            totals[np.uint32(last_bin[index]), _LEFT] += 1
    return work / mean


@compiled("void(f8[:, ::1], f8[::1], f8[:, ::1], f8, f8, f8[::1])")
def _weigh_surprises(
    totals: Floats, renewals: Floats, known: Floats, mean: float, usual_service: float, controls: Floats
) -> None:
    """`mean` is the mean service time in bins. Clears `totals` for the next replication."""
    crowd, arrived, served, per_mean = 0.0, 0.0, 0.0, 1 / mean
    for number in range(len(known)):
        row, ahead = totals[number], known[number]
        count, service = larger(row[_COUNT] - arrived, 0.0), larger(row[_SERVICES] - served, 0.0) * per_mean
        gaps = renewals[np.uint64(np.int64(arrived + count))] - renewals[np.uint64(np.int64(arrived))]
        short_gaps = (count - gaps) * ahead[_IN_WINDOW]
        long_services = (service - count * usual_service) * ahead[_IN_WINDOW]
        controls[WORK] -= ahead[_EXPECTED] * ahead[_IN_WINDOW]
        controls[ARRIVALS] += (count - ahead[_EXPECTED]) * ahead[_IN_WINDOW]
        controls[EARLIER_WORK] += (service - ahead[_EXPECTED] * usual_service) * ahead[_EARLIER]
        controls[GAPS] += short_gaps
        controls[SERVICES] += long_services
        crowding = (crowd - ahead[_USUAL_CROWD]) * ahead[_PER_DEVIATION]
        for level in range(len(CROWDINGS)):
            weight = larger(crowding - CROWDINGS[level], 0.0)
            controls[FIRST_WEIGHTED + 2 * level] += weight * short_gaps
            controls[FIRST_WEIGHTED + 2 * level + 1] += weight * long_services
        crowd, arrived, served = crowd + count - row[_LEFT], arrived + count, larger(served, row[_SERVICES])
        row[_COUNT], row[_SERVICES], row[_LEFT] = 0.0, 0.0, 0.0
    for control in range(CONTROLS):
        controls[control] = np.rint(controls[control] / QUANTUM) * QUANTUM


class Controls:
    """Gives the control variates of the customers that a source has drawn."""

    def __init__(self, source: CustomerSource, window: tuple[float, float]) -> None:
        service = source.system.service
        start, end = window[0] / service.mean, window[1] / service.mean
        customers = source.expected_by(np.array(window[1:]))[0]
        bins = min(math.ceil(end / BIN), math.ceil(customers) + 16, MOST_BINS)
        edges = np.linspace(0, end, bins + 1)
        expected, t = np.diff(source.expected_by(edges * service.mean)), edges[:-1]

        def limited_mean(limit: Floats) -> Floats:
            return service.limited_mean(np.maximum(limit, 0) * service.mean) / service.mean

        staying = np.append(0.0, service.survival((STAYING + t[1:]) * service.mean))
        usual = np.fft.irfft(np.fft.rfft(expected, 2 * bins) * np.fft.rfft(staying, 2 * bins))[:bins].clip(0)
        z = finite_peakedness(source.system.arrivals, service, usual)
        in_window = limited_mean(end - t) - limited_mean(start - t)
        earlier = np.exp(np.minimum(t - start, 0) / MEMORY) * (t < start)
        per_deviation = 1 / np.sqrt(np.maximum(z, 0.25) * usual + 0.25)
        self._known = np.column_stack([expected, in_window, earlier, usual, per_deviation])
        self._usual_service = float(limited_mean(np.array([LONGEST]))[0])
        self._mean = bins / end
        self._scales = bins / window[1], self._mean, start * self._mean, float(bins)
        self._totals = np.zeros((bins + 1, _LEFT + 1))  # the last row takes what happens after the window
        self._workspace = tuple(np.empty(BLOCK, kind) for kind in (float, float, np.int32, np.int32))

    def __call__(self, customers: Customers) -> Floats:
        controls = np.zeros(CONTROLS)
        controls[WORK] = _fill_bins(customers.arrivals, customers.services, self._scales, self._totals, self._workspace)
        _weigh_surprises(self._totals, customers.renewals, self._known, self._mean, self._usual_service, controls)
        return controls
