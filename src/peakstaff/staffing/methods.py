"""The staffing methods that need no simulation. A new one is a function added to FORMULAS."""

import math
from collections.abc import Callable

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice, warning
from peakstaff.model.schedule import Schedule, rounded_times, time_grid
from peakstaff.model.system import System, Target
from peakstaff.staffing.erlang_table import checked_servers, interpolated_servers
from peakstaff.staffing.load_profile import LoadProfile, staffed_until
from peakstaff.staffing.policy import SQUARE_ROOT, Policy, Requirement, Staffing
from peakstaff.staffing.quality import quality_of_service

DELAY_MEASURES = ("pod", "customer_pod")
NO_PATIENCE = 1e8  # an impatience at which Erlang A is Erlang B


def _is_loss_system(system: System) -> bool:
    return system.patience is not None and system.patience.mean == 0


def mean_impatience(system: System) -> float:
    """θ/μ with θ = 1 / mean patience, as in (6.1)."""
    if _is_loss_system(system):
        return NO_PATIENCE
    return system.service.mean / system.patience.mean if system.patience else 0.0


def refined_impatience(system: System, target: Target) -> tuple[float, tuple[Notice, ...]]:
    """f(0)/μ as in (6.2), or a stand-in with a warning where the formula has no footing."""
    if system.patience is None or _is_loss_system(system):
        return mean_impatience(system), ()
    density = system.patience.density_at_zero
    if 0 < density < math.inf:
        return density * system.service.mean, ()
    if density == 0 and target.measure != "abandon":
        return 0.0, (warning("abandonment_ignored"),)
    return mean_impatience(system), (warning("zero_patience_density" if density == 0 else "infinite_patience_density"),)


def usable_impatience(system: System) -> float:
    """f(0)/μ where (6.2) has a footing, and θ/μ elsewhere: the better start for a calibration."""
    if system.patience and 0 < system.patience.density_at_zero < math.inf:
        return system.patience.density_at_zero * system.service.mean
    return mean_impatience(system)


def _patience_at(impatience: float, system: System) -> float:
    return system.service.mean / impatience if impatience else math.inf


def square_root(
    system: System, target: Target, load: Floats, z: Floats | float, impatience: float | None = None
) -> Requirement:
    """s = m + β √(z m), (3.1).

    For a target other than delay, and in a loss system, no single β serves every load. The requirement is then z times
    that of the Erlang model at load m / z, which has the same heavy-traffic limit as (3.1).
    """
    warnings: tuple[Notice, ...] = ()
    if impatience is None:
        impatience, warnings = refined_impatience(system, target)
    if target.measure in DELAY_MEASURES and not _is_loss_system(system):
        beta = quality_of_service(target.value, impatience)
        return Requirement(load + beta * np.sqrt(z * load), beta, warnings)
    scale = np.maximum(z, 1e-3)  # D/D has no variability at all
    servers = interpolated_servers(load / scale, system.service.mean, _patience_at(impatience, system), target)
    return Requirement(scale * servers, warnings=warnings)


def srs(profile: LoadProfile, target: Target) -> Requirement:
    """The paper's square-root staffing with peakedness."""
    return square_root(profile.system, target, profile.load, profile.z_over_time)


def poisson(profile: LoadProfile, target: Target) -> Requirement:
    """The same with z = 1, as if arrivals were Poisson."""
    return square_root(profile.system, target, profile.load, 1.0)


def garnett(profile: LoadProfile, target: Target) -> Requirement:
    """The same with the unrefined Garnett function (6.1)."""
    return square_root(profile.system, target, profile.load, profile.z_over_time, mean_impatience(profile.system))


def ol(profile: LoadProfile, target: Target) -> Requirement:
    """The normal approximation: the infinite-server count exceeds s with probability α."""
    from statistics import NormalDist

    beta = -NormalDist().inv_cdf(target.value)
    return Requirement(profile.load + beta * np.sqrt(profile.z_over_time * profile.load), beta)


def psa(profile: LoadProfile, target: Target) -> Requirement:
    """The pointwise stationary approximation: staff for the current rate."""
    return square_root(profile.system, target, profile.stationary_load(), profile.z_over_time)


def lagged_psa(profile: LoadProfile, target: Target) -> Requirement:
    """Staff for the rate one mean residual service time ago."""
    return square_root(profile.system, target, profile.stationary_load(lagged=True), profile.z_over_time)


def constant(profile: LoadProfile, target: Target) -> Requirement:
    """Staff for the average load throughout."""
    load = sum(own.rate.average(own.horizon) * own.service.mean for own in profile.queues)
    return square_root(profile.system, target, np.full(len(profile.t), load), profile.z)


FORMULAS: dict[str, Callable[[LoadProfile, Target], Requirement]] = {
    formula.__name__: formula for formula in (srs, poisson, garnett, ol, psa, lagged_psa, constant)
}
METHODS = (*FORMULAS, "erlang", "calibrated", "given")
TAKE_EXPONENT = ("srs", "calibrated")


def _erlang(profile: LoadProfile, target: Target) -> Schedule:
    """Erlang C or A for each interval's rate, as if each interval were its own steady state."""
    system, policy = profile.system, profile.policy
    if not policy.interval:
        loads = profile.stationary_load()
    elif policy.interval_level == "peak":
        loads = profile.per_interval(profile.stationary_load(), "peak")
    else:
        loads = np.zeros(len(profile.interval_edges) - 1)
        for own in profile.queues:
            arrivals = np.maximum(np.diff(own.rate.cumulative(profile.interval_edges)), 0)
            loads += arrivals / policy.interval * own.service.mean
    servers = checked_servers(loads, system.service.mean, _patience_at(mean_impatience(system), system), target)
    return profile.round_up(np.ceil(servers))


def _given(profile: LoadProfile) -> Schedule:
    """The given servers, repeated until even an overloaded queue has had time to drain."""
    system, policy, given = profile.system, profile.policy, profile.policy.given
    assert given
    servers = np.maximum(np.array(given.servers) + policy.offset, policy.min_servers)
    once = Schedule.of(given.times, servers)
    if math.isinf(given.period) or len(once.times) == 1:
        return once
    work = (2 * system.rate.total(system.horizon) + 100) * system.service.mean
    drained = system.horizon + work / once.average(0, given.period)
    end = max(staffed_until(system), min(drained, 2**20 * given.period / len(once.times)))
    cycles = time_grid(given.period, end + 2 * given.period)
    times = rounded_times(np.add.outer(cycles, once.times).ravel(), cycles[-1])
    levels = np.tile(once.servers, len(cycles))
    last_open = np.flatnonzero(levels)[-1] + 1  # the last level holds for ever
    return Schedule.of(times[:last_open], levels[:last_open])


def _doubts(profile: LoadProfile, need: Requirement, z: float) -> tuple[Notice, ...]:
    """Where the heavy-traffic limit behind the formulas is far from the model."""
    load = profile.load.mean()
    if usable_impatience(profile.system) > load + 1 and not _is_loss_system(profile.system):
        return (warning("patience_below_gaps"),)
    if need.servers.mean() < load / 4:
        return (warning("far_below_load"),)
    return (warning("no_peakedness"),) if z < 0.01 else ()


def needs_simulation(arrival_scv: float, policy: Policy) -> bool:
    """No formula gives β for another exponent, or where the peakedness is infinite."""
    has_no_formula = policy.exponent != SQUARE_ROOT or math.isinf(arrival_scv)
    return policy.method == "calibrated" or (policy.method == "srs" and has_no_formula)


def staff_profile(profile: LoadProfile, target: Target | None) -> Staffing:
    method = profile.policy.method
    if method == "given":
        return Staffing(_given(profile), profile.z)
    assert target
    if method == "erlang":
        return Staffing(_erlang(profile, target), 1.0)
    need, z = FORMULAS[method](profile, target), 1.0 if method == "poisson" else profile.z
    return Staffing(profile.schedule(need.servers), z, need.beta, need.warnings or _doubts(profile, need, z))


def staff(system: System, policy: Policy) -> Staffing:
    """The schedule of a policy that needs no simulation."""
    return staff_profile(LoadProfile(system, policy), policy.target)
