"""`method: calibrated`: the formula, corrected by simulation in level and in shape.

After Feldman, Mandelbaum, Massey & Whitt (2008), a schedule is simulated and staffing is moved towards the
target wherever it misses. A fixed budget of replications is spent in four stages:

level   a secant search on one small set of customers, which also measures the effect of a server;
shape   rounds on new customers that correct each stretch of time, where the miss is more than noise;
settle  rounds on new customers whose misses are averaged into the final level;
check   if the formula was on target all along, it stays unless the correction is clearly flatter.
"""

import logging
import math
from dataclasses import replace
from typing import Any

import numpy as np

from peakstaff.analysis.estimates import estimate, named_sums, rms_deviation, window_sums
from peakstaff.calibration import scale
from peakstaff.calibration.control import ControlledSource
from peakstaff.calibration.level import Candidate, Ladder, search_level
from peakstaff.calibration.noise import centred
from peakstaff.calibration.shape import Bins
from peakstaff.model.arrivals import RandomLevel
from peakstaff.model.distributions import Floats
from peakstaff.model.system import System
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.simulation.shard import simulate
from peakstaff.simulation.streams import CALIBRATION, Streams
from peakstaff.staffing.load import peakedness
from peakstaff.staffing.methods import DELAY_MEASURES, square_root, usable_impatience
from peakstaff.staffing.policy import Policy, Staffing
from peakstaff.staffing.quality import log_normal_hazard
from peakstaff.staffing.rounding import Problem

# Shares of the budget, a round at a time.
LEVEL_TRIALS, LEVEL_SHARE = 6, 0.02
SHAPE_SHARES = (0.04, 0.04, 0.05, 0.06, 0.08, 0.11)
SETTLE_SHARES = (0.14, 0.18)  # and the last again for the check
CLEARLY_FLATTER = 0.97  # of the formula's RMS deviation, on the same customers
BATCHES = 10  # in a round, to measure its noise
log = logging.getLogger(__name__)


class _Calibration:
    def __init__(
        self,
        problem: Problem,
        z: float,
        observation: Observation,
        draw: ControlledSource,
        budget: int,
    ) -> None:
        assert problem.policy.target
        self.problem, self.observation, self.draw, self.budget = problem, observation, draw, budget
        self.target = problem.policy.target
        self.bins = Bins(problem, observation, self.target)
        self.rounds: list[dict[str, Any]] = []
        self.next_replication = 0
        self.spread = self._per_decision(np.sqrt(max(z, 0.25) * problem.load + 0.25))
        self.ladder = Ladder(self.spread, problem.round_up, observation.window)
        self.typical_spread = float(self._at_bins(self.spread).mean())

    def _per_decision(self, values: Floats) -> Floats:
        return self.problem.per_interval(values) if self.problem.policy.interval else values

    def _at_bins(self, values: Floats) -> Floats:
        if self.problem.policy.interval:
            return values[self.bins.numbers]
        return self.bins.mean(np.interp(self.bins.t, self.problem.t, values))

    def new_replications(self, share: float) -> range:
        first = self.next_replication
        self.next_replication += max(int(share * self.budget), BATCHES)
        return range(first, self.next_replication)

    def run(self, stage: str, candidate: Candidate, replications: range) -> tuple[float, list[Tallies]]:
        """Simulate and record a round. Returns the error of its window average, and its batches."""
        batches = [
            simulate(self.draw, candidate.schedule, self.observation, replications[batch::BATCHES])
            for batch in range(BATCHES)
        ]
        tallies, target = Tallies.total(batches), self.target
        achieved = self.draw.estimate(target.measure, window_sums(tallies, self.observation, target.abandoners))
        over_time = named_sums(tallies.by_time[self.bins.rows], len(replications), target.abandoners)
        self.rounds.append(
            {
                "stage": stage,
                "replications": len(replications),
                "mean_servers": candidate.servers,
                "achieved": achieved.value,
                "low": achieved.low,
                "high": achieved.high,
                "rms": rms_deviation(target.measure, target.value, over_time),
            }
        )
        log.info("%s: %.2f servers give %.4g", stage, candidate.servers, achieved.value)
        return 0.0 if math.isnan(achieved.value) else float(scale.error(target, achieved.value)), batches

    def fastest_slope(self, candidate: Candidate, slope: float, batches: list[Tallies]) -> float:
        """The error's fall for one standard deviation more servers, in a moment or in the long run.

        With impatient customers the long-run effect of a server is small, but it still frees a place at once.
        Steps sized by the larger effect do not overshoot.
        """
        lasting = slope * self.typical_spread
        if self.target.measure not in (*DELAY_MEASURES, "service_level"):
            return lasting
        pod = estimate("pod", window_sums(Tallies.total(batches), self.observation, "count")).value
        load = self._at_bins(self._per_decision(self.problem.load)).mean()
        beta = (candidate.servers - load) / self.typical_spread
        at_once = math.exp(log_normal_hazard(-beta)) / max(pod, 1e-3)
        held = (self.problem.policy.interval or 0) / self.problem.system.service.mean
        return max(lasting, min(at_once, 8 * lasting) / (1 + held))

    def reshape(self, candidate: Candidate, slope: float, batches: list[Tallies]) -> Floats:
        """The requirement, moved towards the target in each bin."""
        errors, parts, weights = self.bins.misses(batches)
        if not weights.any():
            return candidate.requirement
        fall = self.fastest_slope(candidate, slope, batches)
        # The miss that rounding to whole servers causes is left alone: chasing it makes staffing flicker.
        rounding = self.bins.mean(candidate.schedule.at(self.bins.t)) - self._at_bins(candidate.requirement)
        wanted = errors / fall + centred(rounding, weights) / self._at_bins(self.spread)
        return candidate.requirement + self.spread * self.bins.significant(wanted, parts / fall, weights)

    def solve(self, formula: Floats) -> tuple[Candidate, float, float]:
        """The calibrated requirement, what it is expected to achieve, and the 95% half-width of that."""
        start = self.ladder.candidate(self._per_decision(formula))
        common = self.new_replications(LEVEL_SHARE)
        servers, slope = search_level(
            self.ladder,
            start,
            lambda candidate: self.run("level", candidate, common)[0],
            2 / self.typical_spread,
            LEVEL_TRIALS,
        )
        requirement = start.requirement
        for share in SHAPE_SHARES:
            candidate = self.ladder.nearest(requirement, servers)
            error, batches = self.run("shape", candidate, self.new_replications(share))
            servers = candidate.servers + error / slope
            requirement = self.reshape(candidate, slope, batches)
        estimates, weights = [servers], [SHAPE_SHARES[-1] / 2]
        for share in SETTLE_SHARES:
            candidate = self.ladder.nearest(requirement, servers)
            replications = self.new_replications(share)
            error, _ = self.run("settle", candidate, replications)
            estimates.append(candidate.servers + error / slope)
            weights.append(share)
            servers = float(np.average(estimates, weights=weights))
        below, above = self.ladder.around(requirement, servers)
        chosen = min(below, above, key=lambda found: abs(found.servers - servers))
        last = self.rounds[-1]
        noise = (last["high"] - last["low"]) / 2 * math.sqrt(weights[-1] / sum(weights))

        def expected(found: Candidate) -> float:
            return scale.achieved(self.target, (servers - found.servers) * slope)

        if abs(expected(chosen) - self.target.value) > scale.tolerance(self.target):
            chosen = above  # whole servers cannot reach the target, so do better than it
        elif abs(expected(start) - self.target.value) < scale.tolerance(self.target) / 2:
            self.run("check", start, replications)
            if last["rms"] > CLEARLY_FLATTER * self.rounds[-1]["rms"]:
                chosen = start
        return chosen, expected(chosen), noise


def _starting_peakedness(problem: Problem) -> float:
    """z, or where a random level makes that infinite, its value at the typical load."""
    process = problem.system.arrivals
    if isinstance(process.modulation, RandomLevel):
        typical = float(problem.load.mean())
        return peakedness(process.gaps.scv, problem.system.service) + process.modulation.level.scv * typical
    return problem.z


def calibrate(system: System, policy: Policy, observation: Observation, seed: int, budget: int) -> Staffing:
    """Calibrate with at most `budget` replications, none of which any evaluation uses.

    The offset, the occupancy cap and a floor above one server are applied afterwards. Calibrating with them
    would cancel the offset, and pay for a cap at the peak by understaffing the rest of the day.
    """
    target = policy.target
    assert target
    problem = Problem(system, replace(policy, offset=0, max_occupancy=None, min_servers=min(policy.min_servers, 1)))
    z = _starting_peakedness(problem)
    formula = square_root(system, target, problem.load, z, usable_impatience(system))
    calibration = _Calibration(
        problem, z, observation, ControlledSource(system, Streams(seed, CALIBRATION), observation.window), budget
    )
    chosen, expected, noise = calibration.solve(formula.servers)
    reached = abs(expected - target.value) <= scale.tolerance(target)
    warnings = []
    if not reached:
        floor = chosen.schedule.servers.max() == problem.policy.min_servers
        reason = "even the fewest servers allowed (min_servers) exceed" if floor else "whole servers cannot reach"
        warnings.append(f"{reason} the target {target.value:g}; expect about {expected:.3g}")
    elif noise > scale.tolerance(target):
        warnings.append(f"calibration is only precise to ±{noise:.2g}; raise calibration_replications")
    schedule = Problem(system, policy).round_up(chosen.requirement)
    record = {"reached": bool(reached), "expected": expected, "rounds": calibration.rounds}
    return Staffing(schedule, problem.z, math.nan, tuple(warnings), record)
