"""One replication's customers: arrival, service and patience times."""

import math
from typing import NamedTuple

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.arrivals import ArrivalProcess
from peakstaff.model.distributions import Distribution
from peakstaff.model.system import System
from peakstaff.simulation.compiler import compiled, larger
from peakstaff.simulation.generator import VectorGenerator, sample
from peakstaff.simulation.streams import Streams

MOST_CUSTOMERS = 50_000_000  # far past what a config may expect; only a wild random level gets here


class Customers(NamedTuple):
    arrivals: Floats
    services: Floats
    patiences: Floats | None
    renewals: Floats | None = None  # the points of M behind the arrivals, and the one after the last


@compiled("void(f8[::1], f8)")
def _accumulate(gaps: Floats, total: float) -> None:
    """Two at a time, which halves the chain of additions that wait for each other."""
    for pair in range(len(gaps) // 2):
        first, both = gaps[2 * pair], gaps[2 * pair] + gaps[2 * pair + 1]
        gaps[2 * pair], total = total + first, total + both
        gaps[2 * pair + 1] = total
    if len(gaps) % 2:
        gaps[-1] += total


def _renewals(gaps: Distribution, rng: VectorGenerator, end: float) -> Floats:
    """The points in [0, end) of a renewal process in equilibrium, and the next one."""
    if end > MOST_CUSTOMERS:
        raise InputError(f"a replication drew {end:.3g} customers; make the random level less variable")
    first = rng.random() * gaps.sample_length_biased(rng)
    points = sample(gaps, rng, math.ceil(end + 2 * math.sqrt(end * gaps.scv)) + 8)
    points[0] = first
    _accumulate(points, 0.0)
    while points[-1] < end:
        more = sample(gaps, rng, len(points) // 8 + 8)
        _accumulate(more, points[-1])
        points = np.append(points, more)
    return points[: points.searchsorted(end) + 1]


def _composed(process: ArrivalProcess, streams: Streams, replication: int, end: float) -> tuple[Floats, Floats]:
    """The points in [0, end) of N = M∘C, and the renewals of M behind them."""
    if process.modulation is None:
        renewals = _renewals(process.gaps, streams.open(replication, "arrivals"), end)
        return renewals[:-1], renewals
    from peakstaff.simulation.modulation import sample_path  # most jobs need not load its kernel

    times, totals = sample_path(process.modulation, streams.open(replication, "modulation"), end)
    renewals = _renewals(process.gaps, streams.open(replication, "arrivals"), np.interp(end, times, totals))
    return np.interp(renewals[:-1], totals, times), renewals


def stationary_arrivals(process: ArrivalProcess, streams: Streams, replication: int, end: float) -> Floats:
    """The points in [0, end) of the rate-1 process N."""
    return _composed(process, streams, replication, end)[0]


@compiled("void(f8[::1], f8[:, ::1], i4[::1], f8, f8[::1])")
def _invert(points: Floats, pieces: Floats, guide: Ints, cells_per_unit: float, times: Floats) -> None:
    """Apply Λ⁻¹. A piece is (Λ at its end, Λ at its start, its start, 1 / its rate)."""
    latest = 0.0
    for index in range(len(points)):
        point = points[index]
        piece = np.uint64(guide[np.uint64(np.int64(point * cells_per_unit))])
        piece += np.uint64(point >= pieces[piece, 0])  # almost always enough, and not a branch
        while point >= pieces[piece, 0]:
            piece += np.uint64(1)
        latest = larger(latest, pieces[piece, 2] + (point - pieces[piece, 1]) * pieces[piece, 3])
        times[index] = latest


class CustomerSource:
    """Draws the customers of any replication of a system, A = N∘Λ."""

    def __init__(self, system: System, streams: Streams) -> None:
        self.system, self.streams = system, streams
        times = system.rate.knots(system.horizon)
        totals = np.maximum.accumulate(system.rate.cumulative(times))
        self._knots, self._expected = (times, totals), float(totals[-1])
        positive = np.flatnonzero(np.diff(totals))  # nobody arrives where the rate is zero
        slowness = np.diff(times)[positive] / np.diff(totals)[positive]
        self._pieces = np.column_stack([totals[positive + 1], totals[positive], times[positive], slowness])
        self._pieces[-1:, 0] = np.inf
        cells = 2 * len(positive)
        self._cells_per_unit = cells / (self._expected or 1.0)
        cell_starts = np.linspace(0, self._expected, cells + 1)
        self._guide = self._pieces[:, 0].searchsorted(np.append(cell_starts, self._expected)).astype(np.int32)

    def expected_by(self, t: Floats) -> Floats:
        """The mean number of arrivals by each time. This is Λ as the simulator inverts it, so it is exact."""
        return np.interp(t, *self._knots)

    def __call__(self, replication: int) -> Customers:
        system = self.system
        arrivals: Floats = np.empty(0)
        renewals: Floats = np.zeros(1)
        if self._expected:
            points, renewals = _composed(system.arrivals, self.streams, replication, self._expected)
            arrivals = np.empty(len(points))
            _invert(points, self._pieces, self._guide, self._cells_per_unit, arrivals)
        return Customers(
            *with_times(arrivals, system.service, system.patience, self.streams, replication)[:3], renewals
        )


def with_times(
    arrivals: Floats,
    service: Distribution,
    patience: Distribution | None,
    streams: Streams,
    replication: int,
    stage: int = 1,
) -> Customers:
    """Give each arrival a service time and a patience."""
    where = "" if stage == 1 else f"/{stage}"
    services = sample(service, streams.open(replication, f"service{where}"), len(arrivals))
    patiences = sample(patience, streams.open(replication, f"patience{where}"), len(arrivals)) if patience else None
    return Customers(arrivals, services, patiences)
