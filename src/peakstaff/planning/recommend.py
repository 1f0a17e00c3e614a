"""Servers for each interval: the recommended plan, and the two methods that planners use today."""

import logging
import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from peakstaff.analysis.estimates import MEASURES
from peakstaff.calibration import error_scale
from peakstaff.calibration.candidates import safety_spread
from peakstaff.calibration.noise import centred, misses, shrunk
from peakstaff.calibration.search import Effort, Found, find_level
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.arrivals import ArrivalProcess
from peakstaff.model.distributions import Exponential
from peakstaff.model.rates import Constant
from peakstaff.model.system import System, Target
from peakstaff.planning.expected_demand import ExpectedDemand
from peakstaff.planning.replay import Replay
from peakstaff.staffing.erlang import fewest_servers
from peakstaff.staffing.load_profile import ceiling
from peakstaff.staffing.methods import mean_impatience, square_root

SHAPE_ROUNDS = 3
THRESHOLD = 2.5  # standard errors, for a time of day to be corrected
FURTHEST = 32.0  # standard deviations from the formula
EFFORT = Effort(trials=24, smallest_step=0.004, close_enough=0.004, resolution=0.004)
log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Plans:
    target: Target
    volume: float
    servers: dict[str, Ints]  # by method, for each row
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Planner:
    demand: ExpectedDemand
    target: Target
    volume: float
    min_servers: int
    max_occupancy: float | None

    @property
    def _system(self) -> System:
        """The formulas read only its service and patience."""
        return System(ArrivalProcess(Exponential(1.0)), Constant(1.0), self.demand.service, self.demand.patience, 1.0)

    def _formula(self, load: Floats, z: Floats) -> Floats:
        """A few instant hang-ups can distort the fitted density at 0, so the formulas use the mean patience."""
        servers = np.empty(len(load))
        for value in np.unique(z):
            own = z == value
            servers[own] = square_root(
                self._system, self.target, load[own], value, mean_impatience(self._system)
            ).servers
        return servers

    def _whole(self, servers: Floats) -> Ints:
        """As in an experiment, the cap and the floor come after calibration."""
        capped = self.volume * self.demand.load / (self.max_occupancy or math.inf)
        return ceiling(np.maximum(np.maximum(servers, capped), self.min_servers))

    def _erlang(self) -> Floats:
        """Each interval as its own steady state, with Poisson arrivals and exponential times."""
        demand = self.demand
        loads = self.volume * demand.arrivals / demand.intervals.lengths * demand.mean_service
        handle_times = demand.mean_service.round(3)
        servers = np.empty(len(loads))
        for handle_time in np.unique(handle_times):
            own = handle_times == handle_time
            impatience = mean_impatience(self._system) * handle_time / demand.service.mean
            servers[own] = fewest_servers(loads[own], impatience, self.target, handle_time)
        return servers

    def _calibrate(self, replay: Replay) -> tuple[Floats, float]:
        """Each row's correction to the formula, in standard deviations, and what it achieves in training.

        One level serves all rows. Times of day, pooled over weekdays, depart from it only on evidence.
        """
        demand, target = self.demand, self.target
        load, z = self.volume * demand.training_load, demand.z[replay.row]
        formula, spread = self._formula(load, z), safety_spread(load, z)
        pooled = demand.intervals.starts if demand.arrival_scv is None else np.arange(len(demand.load))
        bins = np.unique(pooled, return_inverse=True)[1]
        shape, level = np.zeros(bins.max() + 1), 0.0
        numerator, denominator, _ = MEASURES[target.measure]

        def run(level: float) -> tuple[Floats, dict[str, Floats]]:
            """The rounding in each segment, in standard deviations, and the sums."""
            wanted = formula + spread * (level + shape[bins[replay.row]])
            servers = ceiling(np.maximum(wanted, 1))
            return (servers - wanted) / spread, replay.run(
                replay.schedule(servers), target.answer_within, target.abandoners
            )

        @cache
        def achieved(level: float) -> float:
            sums = run(level)[1]
            return float(sums[numerator].sum() / sums[denominator].sum())

        def error(level: float) -> float:
            return float(error_scale.error(target, achieved(level)))

        def search(start: float) -> Found:
            return find_level(
                target, achieved, start, 2.0, EFFORT, lambda level: [min(max(level, -FURTHEST), FURTHEST)]
            )

        def table(values: Floats) -> Floats:
            return replay.table(values, bins[replay.row], len(shape))

        for _ in range(SHAPE_ROUNDS):
            level = search(level).nearest
            fall = max((error(level - 0.2) - error(level + 0.2)) / 0.4, 1.0)
            rounding, sums = run(level)
            errors, parts, weights = misses(target, table(sums[numerator]), table(sums[denominator]))
            # The miss that rounding to whole servers causes is left alone.
            mean_rounding = table(rounding * sums[denominator]).sum(axis=0) / np.maximum(weights, 1)
            if len(parts) >= 5 and weights.any():
                noise = _cautious(centred(parts, weights), errors) / fall
                shape += shrunk(centred(errors / fall + mean_rounding, weights), noise, THRESHOLD)
            log.info("level %.3f gives %.4g", level, achieved(level))
            achieved.cache_clear()
        found = search(level)
        level = found.nearest
        if target.shortfall(achieved(level)) > error_scale.tolerance(target):
            level = min(found.enough, FURTHEST)  # whole servers step over the target, so take the safe side
        return level + shape[bins], achieved(level)

    def plans(self, replay: Replay) -> Plans:
        if self.target.measure == "abandon" and self.demand.patience is None:
            raise InputError("the target is abandonment, but nobody gives up: add, for example, `patience: M(10min)`")
        load, z = self.volume * self.demand.load, self.demand.z
        correction, achieved = self._calibrate(replay)
        servers = {
            "recommended": self._formula(load, z) + safety_spread(load, z) * correction,
            "poisson": self._formula(load, np.ones(len(z))),
            "erlang": self._erlang(),
        }
        warnings = []
        if abs(achieved - self.target.value) > error_scale.tolerance(self.target):
            goal = f"{self.target.measure} at {self.target.value:g}"
            warnings.append(f"Whole servers cannot hold {goal}; expect about {achieved:.3g}.")
        return Plans(
            self.target, self.volume, {name: self._whole(own) for name, own in servers.items()}, tuple(warnings)
        )


def _cautious(parts: Floats, errors: Floats) -> Floats:
    """With few days, a time of day that was lucky shows little delay and so little noise as well.

    Its noise is scaled back up to what it means in log odds, and is never less than is typical.
    """
    parts = parts * np.exp(np.maximum(-errors, 0))
    sizes = np.linalg.norm(parts, axis=0)
    return np.maximum(sizes, np.median(sizes)) * np.ones_like(parts) / math.sqrt(len(parts))
