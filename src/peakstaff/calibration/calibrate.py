"""`method: calibrated`: the formula, corrected by simulation in level and in shape.

After Feldman, Mandelbaum, Massey & Whitt (2008), a schedule is simulated and staffing is moved towards the
target wherever it misses. A fixed budget of replications is spent in four stages:

level   a secant search on one small set of customers, which also measures the effect of a server;
shape   rounds on new customers that correct each stretch of time, where the miss is more than noise;
settle  rounds on new customers whose misses are averaged into the final level;
check   if the formula was on target all along, it stays unless the correction is clearly flatter.

Where `srs` has no formula for β in s = m + β m^c, the same rounds find it, and leave the shape alone.
"""

import logging
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from peakstaff.analysis.estimates import WindowAverages, estimate, named_sums, rms_deviation, window_sums
from peakstaff.calibration import error_scale
from peakstaff.calibration.candidates import Candidate, Candidates, safety_spread
from peakstaff.calibration.noise import centred
from peakstaff.calibration.search import Effort, Found, find_level
from peakstaff.calibration.shape import Bins
from peakstaff.model.arrays import Floats
from peakstaff.model.notice import warning
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Stage, System
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.simulation.simulator import Route, Simulator
from peakstaff.simulation.streams import CALIBRATION, Streams
from peakstaff.staffing.load import finite_peakedness
from peakstaff.staffing.load_profile import LoadProfile
from peakstaff.staffing.methods import DELAY_MEASURES, square_root, usable_impatience
from peakstaff.staffing.policy import SQUARE_ROOT, Policy, Staffing
from peakstaff.staffing.quality import log_normal_hazard

# Shares of the budget, a round at a time.
LEVEL_SHARE = 0.02
SHAPE_SHARES = (0.04, 0.04, 0.05, 0.06, 0.08, 0.11)
SETTLE_SHARE = 0.11  # and once more for the check
FEWEST_SETTLING, MOST_SETTLING = 2, 3  # rounds
AIM = 0.25  # of the tolerance: the noise at which to stop settling, and how near the formula must be to stay
LEVEL_EFFORT = Effort(trials=6, smallest_step=0.15, close_enough=0.4)
CLEARLY_FLATTER = 0.97  # of the formula's RMS deviation, on the same customers
BATCHES = 10  # in a round, to measure its noise
log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Upstream:
    """Where a queue's customers come from: the first system, the stages up to this one, and the earlier schedules."""

    system: System
    stages: tuple[Stage, ...] = ()
    schedules: tuple[Schedule, ...] = ()


class _Calibration:
    def __init__(
        self,
        profile: LoadProfile,
        z: float,
        observation: Observation,
        upstream: Upstream,
        seed: int,
        budget: int,
    ) -> None:
        assert profile.policy.target
        self.profile, self.observation, self.upstream, self.budget = profile, observation, upstream, budget
        self.simulator = Simulator(upstream.system, Streams(seed, CALIBRATION), observation)
        self.target, self.reshapes = profile.policy.target, profile.policy.method == "calibrated"
        self.bins = Bins(profile, observation, self.target, upstream.system.rate)
        self.rounds: list[dict[str, Any]] = []
        self.next_replication = 0
        self.spread = self._per_decision(safety_spread(profile.load, z))
        self.load = self._per_decision(profile.load)
        has_power = not self.reshapes or profile.policy.exponent != SQUARE_ROOT
        self.power = self._per_decision(profile.load**profile.policy.exponent) if has_power else None
        self.candidates = Candidates(
            self.spread if self.power is None else self.power, profile.round_up, observation.window
        )
        self.typical_spread = float(self._at_bins(self.spread).mean())

    def _per_decision(self, values: Floats) -> Floats:
        policy = self.profile.policy
        if not policy.interval:
            return values
        return self.profile.per_interval(values, "mean" if self.reshapes else policy.interval_level)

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
        route = Route(self.observation, (*self.upstream.schedules, candidate.schedule), self.upstream.stages)
        batches = [self.simulator.run([route], replications[batch::BATCHES])[0] for batch in range(BATCHES)]
        tallies, target = Tallies.total(batches), self.target
        achieved = WindowAverages(tallies, self.observation, target.abandoners).best(target.measure)
        over_time = named_sums(tallies.by_time[self.bins.rows], len(replications), target.abandoners)
        self.rounds.append(
            {
                "stage": stage,
                "replications": len(replications),
                "mean_servers": candidate.servers,
                "achieved": achieved.value,
                "low": achieved.low,
                "high": achieved.high,
                "rms": rms_deviation(target.measure, achieved.value - target.value, over_time),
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
        load = self._at_bins(self.load).mean()
        beta = (candidate.servers - load) / self.typical_spread
        at_once = math.exp(log_normal_hazard(-beta)) / max(pod, 1e-3)
        held = (self.profile.policy.interval or 0) / self.profile.system.service.mean
        return max(lasting, min(at_once, 8 * lasting) / (1 + held))

    def reshape(self, candidate: Candidate, slope: float, batches: list[Tallies]) -> Floats:
        """The requirement, moved towards the target in each bin."""
        errors, parts, weights = found = self.bins.misses(batches)
        if not weights.any():
            return candidate.requirement
        fall = self.fastest_slope(candidate, slope, batches)
        # The miss that rounding to whole servers causes is left alone: chasing it makes staffing flicker.
        rounding = self.bins.mean(candidate.schedule.at(self.bins.t)) - self._at_bins(candidate.requirement)
        wanted = errors / fall + centred(rounding, weights) / self._at_bins(self.spread)
        return candidate.requirement + self.spread * self.bins.significant(wanted, parts / fall, found)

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

    def beta_of(self, requirement: Floats) -> float:
        """Its mean margin over the load, in units of m^c."""
        assert self.power is not None
        return float(self._at_bins(requirement - self.load).sum() / (self._at_bins(self.power).sum() or 1.0))

    def settle(self, requirement: Floats, servers: float, slope: float) -> tuple[float, float, range]:
        """The mean servers that meet the target, the 95% half-width of what they achieve, and the last replications."""
        estimates, weights = [servers], [SHAPE_SHARES[-1] / 2]
        for rounds in range(1, MOST_SETTLING + 1):
            candidate = self.candidates.nearest(requirement, servers)
            replications = self.new_replications(SETTLE_SHARE)
            error, _ = self.run("settle", candidate, replications)
            estimates.append(candidate.servers + error / slope)
            weights.append(SETTLE_SHARE)
            servers = float(np.average(estimates, weights=weights))
            last = self.rounds[-1]
            noise = (last["high"] - last["low"]) / 2 * math.sqrt(SETTLE_SHARE / sum(weights))
            if rounds >= FEWEST_SETTLING and noise < AIM * error_scale.tolerance(self.target):
                break
        return servers, noise, replications

    def solve(self, formula: Floats) -> tuple[Candidate, float, float]:
        """The calibrated requirement, what it is expected to achieve, and the 95% half-width of that."""
        requirement = self._per_decision(formula)
        if self.power is not None:
            requirement = self.load + self.beta_of(requirement) * self.power
        start = self.candidates.candidate(requirement)
        level = self.find_mean_servers(start)
        servers, slope = level.interpolated, level.slope
        for share in SHAPE_SHARES if self.reshapes else SHAPE_SHARES[-2:]:
            candidate = self.candidates.nearest(requirement, servers)
            error, batches = self.run("shape" if self.reshapes else "level", candidate, self.new_replications(share))
            servers = candidate.servers + error / slope
            if self.reshapes:
                requirement = self.reshape(candidate, slope, batches)
        servers, noise, replications = self.settle(requirement, servers, slope)
        below, above = self.candidates.around(requirement, servers)
        chosen = min(below, above, key=lambda found: abs(found.servers - servers))
        last, tolerance = self.rounds[-1], error_scale.tolerance(self.target)

        def expected(found: Candidate) -> float:
            return error_scale.achieved(self.target, (servers - found.servers) * slope)

        if abs(expected(chosen) - self.target.value) > tolerance:
            chosen = above  # whole servers cannot reach the target, so do better than it
        elif self.reshapes and abs(expected(start) - self.target.value) < AIM * tolerance:
            self.run("check", start, replications)
            if last["rms"] > CLEARLY_FLATTER * self.rounds[-1]["rms"]:
                chosen = start
        return chosen, expected(chosen), noise


def calibrate(
    system: System, policy: Policy, observation: Observation, seed: int, budget: int, upstream: Upstream | None = None
) -> Staffing:
    """Calibrate with at most `budget` replications, none of which any evaluation uses.

    The offset, the occupancy cap and a floor above one server are applied afterwards. Calibrating with them
    would cancel the offset, and pay for a cap at the peak by understaffing the rest of the day.
    """
    target = policy.target
    assert target
    profile = LoadProfile(system, replace(policy, offset=0, max_occupancy=None, min_servers=min(policy.min_servers, 1)))
    z = float(finite_peakedness(system.arrivals, system.service, profile.load.mean(keepdims=True))[0])
    formula = square_root(system, target, profile.load, z, usable_impatience(system))
    calibration = _Calibration(profile, z, observation, upstream or Upstream(system), seed, budget)
    chosen, expected, noise = calibration.solve(formula.servers)
    reached = abs(expected - target.value) <= error_scale.tolerance(target)
    warnings = []
    if not reached:
        floor = chosen.schedule.servers.max() == profile.policy.min_servers
        kind = "floor_exceeds_target" if floor else "target_between_servers"
        warnings.append(warning(kind, target=target.value, expected=expected))
    elif noise > error_scale.tolerance(target):
        warnings.append(warning("noisy_calibration", noise=noise))
    schedule = LoadProfile(system, policy).round_up(chosen.requirement)
    record = {"reached": bool(reached), "expected": expected, "rounds": calibration.rounds}
    z, beta = (profile.z, math.nan) if calibration.reshapes else (math.nan, calibration.beta_of(chosen.requirement))
    return Staffing(schedule, z, beta, tuple(warnings), record)
