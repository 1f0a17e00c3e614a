"""Servers for each interval: the recommended plan, and the two methods that planners use today."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from peakstaff.analysis.estimates import MEASURES
from peakstaff.calibration import scale
from peakstaff.calibration.noise import centred, misses, shrunk
from peakstaff.demand.planning.outlook import Outlook
from peakstaff.demand.planning.replay import Replay
from peakstaff.errors import InputError
from peakstaff.model.arrivals import ArrivalProcess
from peakstaff.model.distributions import Exponential, Floats
from peakstaff.model.rates import Constant
from peakstaff.model.schedule import Ints
from peakstaff.model.system import System, Target
from peakstaff.staffing.erlang import fewest_servers
from peakstaff.staffing.methods import mean_impatience, square_root
from peakstaff.staffing.rounding import ceiling

SHAPE_ROUNDS = 3
THRESHOLD = 2.5  # standard errors, for a time of day to be corrected
FURTHEST = 32.0  # standard deviations from the formula
log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Plans:
    target: Target
    volume: float
    servers: dict[str, Ints]  # by method, for each row
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Planner:
    outlook: Outlook
    target: Target
    volume: float
    min_servers: int
    max_occupancy: float | None

    @property
    def _system(self) -> System:
        """The formulas read only its service and patience."""
        return System(ArrivalProcess(Exponential(1.0)), Constant(1.0), self.outlook.service, self.outlook.patience, 1.0)

    def _formula(self, load: Floats, z: Floats) -> Floats:
        """With the mean patience: a fitted density at 0 is at the mercy of a few who hang up at once."""
        servers = np.empty(len(load))
        for value in np.unique(z):
            own = z == value
            servers[own] = square_root(
                self._system, self.target, load[own], value, mean_impatience(self._system)
            ).servers
        return servers

    def _whole(self, servers: Floats) -> Ints:
        """As in an experiment, the cap and the floor come after calibration."""
        capped = self.volume * self.outlook.load / (self.max_occupancy or math.inf)
        return ceiling(np.maximum(np.maximum(servers, capped), self.min_servers))

    def _erlang(self) -> Floats:
        """Each interval as its own steady state, with Poisson arrivals and exponential times."""
        outlook = self.outlook
        loads = self.volume * outlook.arrivals / outlook.intervals.lengths * outlook.mean_service
        handle_times = outlook.mean_service.round(3)
        servers = np.empty(len(loads))
        for handle_time in np.unique(handle_times):
            own = handle_times == handle_time
            impatience = mean_impatience(self._system) * handle_time / outlook.service.mean
            servers[own] = fewest_servers(loads[own], impatience, self.target, handle_time)
        return servers

    def _calibrate(self, replay: Replay) -> tuple[Floats, float]:
        """Each row's correction to the formula, in standard deviations, and what it achieves in training.

        One level serves all rows. Times of day, pooled over weekdays, depart from it only on evidence.
        """
        outlook, target = self.outlook, self.target
        load, z = self.volume * outlook.training_load, outlook.z[replay.row]
        formula, spread = self._formula(load, z), _spread(load, z)
        pooled = outlook.intervals.starts if outlook.arrival_scv is None else np.arange(len(outlook.load))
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
            return float(scale.error(target, achieved(level)))

        def table(values: Floats) -> Floats:
            return replay.table(values, bins[replay.row], len(shape))

        for _ in range(SHAPE_ROUNDS):
            level = _root(error, level)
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
        level = _root(error, level)
        if target.shortfall(achieved(level)) > scale.tolerance(target):
            level += 0.01  # the root is a step of whole servers, so take its safe side
        return level + shape[bins], achieved(level)

    def plans(self, replay: Replay) -> Plans:
        if self.target.measure == "abandon" and self.outlook.patience is None:
            raise InputError("the target is abandonment, but nobody gives up: add, for example, `patience: M(10min)`")
        load, z = self.volume * self.outlook.load, self.outlook.z
        correction, achieved = self._calibrate(replay)
        servers = {
            "recommended": self._formula(load, z) + _spread(load, z) * correction,
            "poisson": self._formula(load, np.ones(len(z))),
            "erlang": self._erlang(),
        }
        warnings = []
        if abs(achieved - self.target.value) > scale.tolerance(self.target):
            goal = f"{self.target.measure} at {self.target.value:g}"
            warnings.append(f"Whole servers cannot hold {goal}; expect about {achieved:.3g}.")
        return Plans(
            self.target, self.volume, {name: self._whole(own) for name, own in servers.items()}, tuple(warnings)
        )


def _spread(load: Floats, z: Floats) -> Floats:
    return np.sqrt(np.maximum(z, 0.25) * load + 0.25)


def _cautious(parts: Floats, errors: Floats) -> Floats:
    """With few days, a time of day that was lucky shows little delay and so little noise as well.

    Its noise is scaled back up to what it means in log odds, and is never less than is typical.
    """
    parts = parts * np.exp(np.maximum(-errors, 0))
    sizes = np.linalg.norm(parts, axis=0)
    return np.maximum(sizes, np.median(sizes)) * np.ones_like(parts) / math.sqrt(len(parts))


def _root(error: Callable[[float], float], start: float) -> float:
    """Of a decreasing function; as far as FURTHEST if there is none."""
    stride = math.copysign(0.2, error(start))
    while error(start) * error(start + stride) > 0:
        start, stride = start + stride, 2 * stride
        if abs(start) > FURTHEST:
            return math.copysign(FURTHEST, start)
    return float(brentq(error, start, start + stride, xtol=0.004))
