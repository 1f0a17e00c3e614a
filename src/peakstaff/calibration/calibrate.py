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
from peakstaff.calibration import error_scale
from peakstaff.calibration.candidates import Candidate, Candidates, safety_spread
from peakstaff.calibration.control_variate import ControlledSource
from peakstaff.calibration.noise import centred
from peakstaff.calibration.search import Effort, Found, find_level
from peakstaff.calibration.shape import Bins
from peakstaff.model.arrays import Floats
from peakstaff.model.arrivals import RandomLevel
from peakstaff.model.system import System
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.simulation.shard import simulate
from peakstaff.simulation.streams import CALIBRATION, Streams
from peakstaff.staffing.load import peakedness
from peakstaff.staffing.load_profile import LoadProfile
from peakstaff.staffing.methods import DELAY_MEASURES, square_root, usable_impatience
from peakstaff.staffing.policy import Policy, Staffing
from peakstaff.staffing.quality import log_normal_hazard

# Shares of the budget, a round at a time.
LEVEL_SHARE = 0.02
SHAPE_SHARES = (0.04, 0.04, 0.05, 0.06, 0.08, 0.11)
SETTLE_SHARES = (0.14, 0.18)  # and the last again for the check
LEVEL_EFFORT = Effort(trials=6, smallest_step=0.15, close_enough=0.4)
CLEARLY_FLATTER = 0.97  # of the formula's RMS deviation, on the same customers
BATCHES = 10  # in a round, to measure its noise
log = logging.getLogger(__name__)


class _Calibration:
    def __init__(
        self,
        profile: LoadProfile,
        z: float,
        observation: Observation,
        draw: ControlledSource,
        budget: int,
    ) -> None:
        assert profile.policy.target
        self.profile, self.observation, self.draw, self.budget = profile, observation, draw, budget
        self.target = profile.policy.target
        self.bins = Bins(profile, observation, self.target)
        self.rounds: list[dict[str, Any]] = []
        self.next_replication = 0
        self.spread = self._per_decision(safety_spread(profile.load, z))
        self.candidates = Candidates(self.spread, profile.round_up, observation.window)
        self.typical_spread = float(self._at_bins(self.spread).mean())

    def _per_decision(self, values: Floats) -> Floats:
        return self.profile.per_interval(values) if self.profile.policy.interval else values

    def _at_bins(self, values: Floats) -> Floats:
        if self.profile.policy.interval:
            return values[self.bins.numbers]
        return self.bins.mean(np.interp(self.bins.t, self.profile.t, values))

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
        return 0.0 if math.isnan(achieved.value) else float(error_scale.error(target, achieved.value)), batches

    def fastest_slope(self, candidate: Candidate, slope: float, batches: list[Tallies]) -> float:
        """The error's fall for one standard deviation more servers, in a moment or in the long run.

        With impatient customers the long-run effect of a server is small, but it still frees a place at once.
        Steps sized by the larger effect do not overshoot.
        """
        lasting = slope * self.typical_spread
        if self.target.measure not in (*DELAY_MEASURES, "service_level"):
            return lasting
        pod = estimate("pod", window_sums(Tallies.total(batches), self.observation, "count")).value
        load = self._at_bins(self._per_decision(self.profile.load)).mean()
        beta = (candidate.servers - load) / self.typical_spread
        at_once = math.exp(log_normal_hazard(-beta)) / max(pod, 1e-3)
        held = (self.profile.policy.interval or 0) / self.profile.system.service.mean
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

    def find_mean_servers(self, start: Candidate) -> Found:
        """The first stage: the whole requirement is raised or lowered, on one small set of customers."""
        replications = self.new_replications(LEVEL_SHARE)
        by_servers = {start.servers: start}

        def levels_near(servers: float) -> list[float]:
            neighbours = {found.servers: found for found in self.candidates.around(start.requirement, servers)}
            by_servers.update(neighbours)
            return sorted(neighbours, key=lambda level: abs(level - servers))

        def achieved_at(servers: float) -> float:
            self.run("level", by_servers[servers], replications)
            return self.rounds[-1]["achieved"]

        return find_level(self.target, achieved_at, start.servers, 2 / self.typical_spread, LEVEL_EFFORT, levels_near)

    def solve(self, formula: Floats) -> tuple[Candidate, float, float]:
        """The calibrated requirement, what it is expected to achieve, and the 95% half-width of that."""
        start = self.candidates.candidate(self._per_decision(formula))
        level = self.find_mean_servers(start)
        servers, slope = level.interpolated, level.slope
        requirement = start.requirement
        for share in SHAPE_SHARES:
            candidate = self.candidates.nearest(requirement, servers)
            error, batches = self.run("shape", candidate, self.new_replications(share))
            servers = candidate.servers + error / slope
            requirement = self.reshape(candidate, slope, batches)
        estimates, weights = [servers], [SHAPE_SHARES[-1] / 2]
        for share in SETTLE_SHARES:
            candidate = self.candidates.nearest(requirement, servers)
            replications = self.new_replications(share)
            error, _ = self.run("settle", candidate, replications)
            estimates.append(candidate.servers + error / slope)
            weights.append(share)
            servers = float(np.average(estimates, weights=weights))
        below, above = self.candidates.around(requirement, servers)
        chosen = min(below, above, key=lambda found: abs(found.servers - servers))
        last = self.rounds[-1]
        noise = (last["high"] - last["low"]) / 2 * math.sqrt(weights[-1] / sum(weights))

        def expected(found: Candidate) -> float:
            return error_scale.achieved(self.target, (servers - found.servers) * slope)

        if abs(expected(chosen) - self.target.value) > error_scale.tolerance(self.target):
            chosen = above  # whole servers cannot reach the target, so do better than it
        elif abs(expected(start) - self.target.value) < error_scale.tolerance(self.target) / 2:
            self.run("check", start, replications)
            if last["rms"] > CLEARLY_FLATTER * self.rounds[-1]["rms"]:
                chosen = start
        return chosen, expected(chosen), noise


def _starting_peakedness(profile: LoadProfile) -> float:
    """z, or where a random level makes that infinite, its value at the typical load."""
    process = profile.system.arrivals
    if isinstance(process.modulation, RandomLevel):
        typical = float(profile.load.mean())
        return peakedness(process.gaps.scv, profile.system.service) + process.modulation.level.scv * typical
    return profile.z


def calibrate(system: System, policy: Policy, observation: Observation, seed: int, budget: int) -> Staffing:
    """Calibrate with at most `budget` replications, none of which any evaluation uses.

    The offset, the occupancy cap and a floor above one server are applied afterwards. Calibrating with them
    would cancel the offset, and pay for a cap at the peak by understaffing the rest of the day.
    """
    target = policy.target
    assert target
    profile = LoadProfile(system, replace(policy, offset=0, max_occupancy=None, min_servers=min(policy.min_servers, 1)))
    z = _starting_peakedness(profile)
    formula = square_root(system, target, profile.load, z, usable_impatience(system))
    calibration = _Calibration(
        profile, z, observation, ControlledSource(system, Streams(seed, CALIBRATION), observation.window), budget
    )
    chosen, expected, noise = calibration.solve(formula.servers)
    reached = abs(expected - target.value) <= error_scale.tolerance(target)
    warnings = []
    if not reached:
        floor = chosen.schedule.servers.max() == profile.policy.min_servers
        reason = "even the fewest servers allowed (min_servers) exceed" if floor else "whole servers cannot reach"
        warnings.append(f"{reason} the target {target.value:g}; expect about {expected:.3g}")
    elif noise > error_scale.tolerance(target):
        warnings.append(f"calibration is only precise to ±{noise:.2g}; raise calibration_replications")
    schedule = LoadProfile(system, policy).round_up(chosen.requirement)
    record = {"reached": bool(reached), "expected": expected, "rounds": calibration.rounds}
    return Staffing(schedule, profile.z, math.nan, tuple(warnings), record)
