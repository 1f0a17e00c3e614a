"""`method: calibrated` for an experiment with several queues: its rows of time, its samples and its record."""

import logging
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from peakstaff.analysis.intervals import Estimate, ratio_of_totals
from peakstaff.calibration import error_scale
from peakstaff.calibration.groups.sample import Outcome, Rows, Sample
from peakstaff.calibration.groups.search import Problem, find_head_counts
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.measure import MEASURES
from peakstaff.model.notice import Notice, warning
from peakstaff.model.rates import Tabulated
from peakstaff.model.schedule import time_grid
from peakstaff.model.system import Centre, Target
from peakstaff.model.tallies import Observation
from peakstaff.simulation.centre_simulator import sources_of
from peakstaff.simulation.skill_queues import Batch
from peakstaff.simulation.streams import CALIBRATION, Streams
from peakstaff.staffing.head_counts import Bounds, as_schedules
from peakstaff.staffing.load import finite_peakedness, offered_load, peakedness
from peakstaff.staffing.load_profile import ceiling
from peakstaff.staffing.policy import CentrePolicy, CentreStaffing, Staffing

BATCHES = 10  # in a sample, to measure its noise
FEWEST_REPLICATIONS = 4  # in a sample
CUSTOMERS_PER_REPLICATION = 2000  # a replication with more counts as several against the budget,
MOST_CUSTOMERS = 60_000_000  # and no budget buys more than this, since a sample is held in memory
MOST_OWN_ROWS = 200  # where the config gives no interval
POINTS_PER_ROW = 8  # at which its load is found, and the fewest probes in it
log = logging.getLogger(__name__)


def _edges(centre: Centre, interval: float | None, observation: Observation) -> Floats:
    """Without an interval, constant rates have one row, the window. Others get rows short enough to follow them."""
    rates = [system.rate for system in centre.systems]
    scale = min(rate.time_scale / (1 if isinstance(rate, Tabulated) else 2) for rate in rates)
    interval = interval or max(scale, observation.end / MOST_OWN_ROWS)
    if 1.5 * interval > observation.end:
        return np.array(observation.window, float)
    return np.append(time_grid(interval, observation.end - interval / 2), observation.end)


def _points(edges: Floats, per_row: int) -> Floats:
    """Rows by evenly spread times within them."""
    return edges[:-1, None] + np.outer(np.diff(edges), (np.arange(per_row) + 0.5) / per_row)


def _probes(centre: Centre, targets: Sequence[Target], edges: Floats, step: float) -> Floats:
    """No more than can tell anything new, for they cost as much as customers."""
    if not any(MEASURES[target.measure].virtual for target in targets):
        return np.empty(0)
    spacing = max(step, min(system.service.mean for system in centre.systems) / 4)
    return _points(edges, max(math.ceil(np.diff(edges).mean() / spacing), POINTS_PER_ROW)).ravel()


def _problem(centre: Centre, policy: CentrePolicy, edges: Floats) -> Problem:
    common, points = policy.common, _points(edges, POINTS_PER_ROW)
    loads = np.column_stack(
        [
            offered_load(system.rate, system.service, points.ravel(), from_empty=common.from_empty)
            .reshape(points.shape)
            .mean(axis=1)
            for system in centre.systems
        ]
    )
    z = [finite_peakedness(own.arrivals, own.service, load) for own, load in zip(centre.systems, loads.T, strict=True)]
    bounds = Bounds.of(policy.routing, policy.groups, common.min_servers, len(points))
    for pool in policy.routing.pools if common.max_occupancy else ():
        floor = ceiling(loads[:, [*pool]].sum(axis=1) / common.max_occupancy)
        bounds = bounds.with_floor(policy.routing.groups_of(pool), floor)
    memory = float(np.average([system.service.mean for system in centre.systems], weights=loads.sum(axis=0) + 1e-12))
    return Problem(policy.routing, policy.groups, bounds, np.diff(edges), loads, np.column_stack(z), memory)


def _achieved(target: Target, outcome: Outcome, queue: int) -> tuple[Estimate, float]:
    """Over all rows, and its root mean square distance from the target by row."""
    tops, bottoms = outcome.numerators[:, :, queue], outcome.denominators[:, :, queue]
    overall = ratio_of_totals(tops.sum(axis=1), bottoms.sum(axis=1), share=MEASURES[target.measure].share)
    weights = bottoms.sum(axis=0)
    squares = (divide(tops.sum(axis=0), weights) - target.value) ** 2
    return overall, math.sqrt(np.average(squares, weights=weights)) if weights.any() else math.nan


def _doubts(name: str, target: Target, outcome: Outcome, queue: int) -> tuple[Notice, ...]:
    errors, noise = outcome.errors[:, queue], outcome.noise[:, queue]
    tolerance = error_scale.tolerance(target)
    missed = (errors > tolerance / error_scale.unit(target) + 2 * noise).sum()
    overall = _achieved(target, outcome, queue)[0]
    if missed:
        return (warning("target_out_of_reach", queue=name, target=target.value, missed=int(missed), rows=len(errors)),)
    return (warning("noisy_calibration", noise=overall.reach),) if overall.reach > tolerance else ()


def calibrate_centre(
    centre: Centre, policy: CentrePolicy, observation: Observation, seed: int, budget: int
) -> CentreStaffing:
    """Draws at most `budget` replications, none of which any evaluation uses. The offset is applied afterwards."""
    targets = [target for target in policy.targets if target]
    edges = _edges(centre, policy.common.interval, observation)
    rows, problem = Rows(edges, _probes(centre, targets, edges, observation.step)), _problem(centre, policy, edges)
    events = sum(system.rate.total(system.horizon) + len(rows.probes) for system in centre.systems)
    affordable = min(budget, min(budget * CUSTOMERS_PER_REPLICATION, MOST_CUSTOMERS) / events)
    sources, drawn = sources_of(centre, Streams(seed, CALIBRATION)), [range(0)]

    def sample(share: float) -> Sample:
        own = range(drawn[-1].stop, drawn[-1].stop + max(int(share * affordable), FEWEST_REPLICATIONS))
        drawn.append(own)
        numbers = [own[first::BATCHES] for first in range(min(BATCHES, len(own)))]
        batches = (Batch.of([[source(number) for source in sources] for number in batch]) for batch in numbers)
        return Sample(policy.routing, targets, rows, batches)

    rounds: list[list[dict[str, Any]]] = [[] for _ in targets]
    for step in find_head_counts(problem, sample):
        servers = float(np.average(step.counts.sum(axis=1), weights=problem.widths))
        log.info("%s: %.2f servers miss %d targets", step.name, servers, (step.outcome.errors > 0).sum())
        for queue, target in enumerate(targets):
            (achieved, low, high), rms = _achieved(target, step.outcome, queue)
            found = {"achieved": achieved, "low": low, "high": high, "rms": rms}
            rounds[queue].append({"stage": step.name, "replications": len(drawn[-1]), "mean_servers": servers, **found})

    floors = Bounds.of(policy.routing, policy.groups, policy.common.min_servers, len(step.counts))
    schedules = as_schedules(rows.changes, floors.nearest(step.counts + policy.common.offset))
    staffings = []
    for queue, (system, reach) in enumerate(zip(centre.systems, policy.servers_by_queue(schedules), strict=True)):
        doubts = _doubts(centre.names[queue], targets[queue], step.outcome, queue)
        reached = all(doubt.kind != "target_out_of_reach" for doubt in doubts)
        record = {"reached": reached, "expected": rounds[queue][-1]["achieved"], "rounds": rounds[queue]}
        staffings.append(Staffing(reach, peakedness(system.arrivals.scv, system.service), math.nan, doubts, record))
    return CentreStaffing(schedules, tuple(staffings))
