"""How large a study may be, and what its jobs need."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

from peakstaff.analysis.columns import MODEL_AXES
from peakstaff.config.document import Location
from peakstaff.model.arrivals import ArrivalProcess, MarkovModulation
from peakstaff.model.schedule import GivenServers
from peakstaff.model.system import System
from peakstaff.pipeline.tasks.cells import Cell, Place
from peakstaff.staffing.load_profile import staffed_until
from peakstaff.staffing.methods import DELAY_MEASURES

# In a config.
CELLS = 20_000
SHARDS = 200_000
TIME_ROWS = 200_000_000
TOTAL_CUSTOMERS = 10**13
# In a replication.
CUSTOMERS = 10_000_000
STATE_CHANGES = 20_000_000
SERVERS = 1_000_000
PROBES = 200_000
CHANGES = 20_000  # of the rate, a given schedule or the staffing interval
CALIBRATED_CUSTOMERS = 1_000_000  # with several queues, whose search holds many replications in memory

# A generous cost of a customer or a change of state; the benchmark measures about a third of it.
SECONDS_PER_EVENT = 1.5e-7
BYTES_PER_EVENT = 100
BASE_MEGABYTES = 600
MEGABYTES_PER_PROBE = 2e-4  # of a shard's tallies
MEGABYTES_PER_REPLICATION = 1e-3  # to estimate with controls
# The search for head counts, for each replication of its budget and each group.
SEARCH_SECONDS, SEARCH_MEGABYTES = 2e-3, 1500


@dataclass(frozen=True)
class Size:
    """What a task is expected to need at most, apart from starting its job."""

    seconds: float = 1.0
    megabytes: float = BASE_MEGABYTES
    own_megabytes: float = 0.0  # more, which tasks that are done together do not share


def state_changes(process: ArrivalProcess, customers: float) -> float:
    modulation = process.modulation
    return customers * modulation.switching_rate if isinstance(modulation, MarkovModulation) else 0.0


def customers(cell: Cell) -> float:
    return cell.system.rate.total(cell.system.horizon)


def _systems(cell: Cell) -> tuple[System, ...]:
    return cell.place.centre.systems if cell.place else (cell.system,)


def staffing_size(cell: Cell) -> Size:
    """The formulas work on a grid of times that resolves both the rate and the service time."""
    system, target = cell.system, cell.policy.target
    scales = system.horizon / min(system.rate.time_scale, system.service.mean)
    solves_erlang = cell.policy.method == "erlang" or (target is not None and target.measure not in DELAY_MEASURES)
    seconds = 0.01 + (2 if cell.stages else min(5e-4 * scales, 2)) + (0.5 if solves_erlang else 0)
    return Size(seconds * len(_systems(cell)))


def simulation_size(cell: Cell, replications: int) -> Size:
    """Several queues are simulated together, at up to twice the cost, and each bears an equal part of the time."""
    systems, probes = _systems(cell), cell.system.horizon / cell.observation.step
    expected = [system.rate.total(system.horizon) for system in systems]
    events = sum(own + state_changes(system.arrivals, own) for system, own in zip(systems, expected, strict=True))
    events += len(cell.stages) * customers(cell) + 4 * probes * len(systems)
    seconds = SECONDS_PER_EVENT * events * replications * (2 / len(systems) if cell.place else 1)
    return Size(0.005 + seconds, BASE_MEGABYTES + BYTES_PER_EVENT * events / 1e6, MEGABYTES_PER_PROBE * probes)


def calibration_size(cell: Cell) -> Size:
    if not cell.place:
        return simulation_size(cell, cell.calibration_replications)
    seconds = SEARCH_SECONDS * cell.calibration_replications * (len(cell.place.policy.groups) + len(_systems(cell)))
    return Size(10 + seconds, SEARCH_MEGABYTES)


def analysis_megabytes(cell: Cell) -> float:
    return MEGABYTES_PER_REPLICATION * cell.replications


def _shortages(cell: Cell, place: Place) -> Iterator[tuple[Location, str]]:
    """Whether the groups that serve a queue can never be large enough for it."""
    groups = list(compress(place.policy.groups, place.policy.routing.can_serve[place.queue]))
    most = sum(math.inf if group.max_servers is None else group.max_servers for group in groups)
    system, policy, here = cell.system, cell.policy, ("queues", cell.axes["queue"])
    load = customers(cell) / system.horizon * system.service.mean
    if policy.method == "given":
        levels = [
            max(max(group.schedule.servers) + policy.offset, group.min_servers) for group in groups if group.schedule
        ]
        if not most or max(*levels, policy.min_servers) <= 0:
            yield here, "it starves, because its groups never have a server; give one of them some"
    elif most <= (0 if system.patience else load):
        room = f"its groups may have {most:g} servers, and its load is {load:.3g}"
        yield here, f"no staffing can meet its target: {room}; raise max_servers"


def _excesses_of_groups(cell: Cell, place: Place) -> Iterator[tuple[Location, str]]:
    horizon = cell.system.horizon
    expected = sum(system.rate.total(horizon) for system in place.centre.systems)
    limit = CALIBRATED_CUSTOMERS if cell.is_staffed_by_simulation else CUSTOMERS
    if expected > limit:
        yield ("queues",), _excess("customers in a replication", expected, limit, "lower their rates or the horizon")
    for group in place.labels.groups:
        if (entries := _entries(group.schedule, horizon)) > CHANGES:
            yield (
                ("groups", group.name, "schedule"),
                _excess("entries in a replication", entries, CHANGES, "lengthen them"),
            )


def _entries(given: GivenServers | None, horizon: float) -> float:
    return len(given.times) * horizon / given.period if given and len(set(given.servers)) > 1 else 0


def _excess(what: str, amount: float, limit: int, fix: str) -> str:
    return f"this makes {amount:,.0f} {what}, and the limit is {limit:,}; {fix}"


def excesses(cell: Cell) -> Iterator[tuple[Location, str]]:
    """For each limit on one replication that the cell exceeds: the key to change, and the message."""
    for key, message in _excesses_alone(cell):
        yield ("queues", cell.axes["queue"], key) if cell.place and key in MODEL_AXES else (key,), message
    if cell.place:
        yield from _shortages(cell, cell.place)
        yield from _excesses_of_groups(cell, cell.place)


def _excesses_alone(cell: Cell) -> Iterator[tuple[str, str]]:
    system, policy = cell.system, cell.policy
    horizon, expected = system.horizon, customers(cell)
    load = system.rate.average(horizon) * (cell.stages[-1] if cell.stages else system).service.mean
    entries = _entries(policy.given, horizon)
    checks = [
        ("mean_rate", "customers in a replication", expected, CUSTOMERS, "lower it or the horizon"),
        ("mean_rate", "servers", load, SERVERS, "lower it or the mean service time"),
        (
            "arrivals",
            "changes of state in a replication",
            state_changes(system.arrivals, expected),
            STATE_CHANGES,
            "slow the chain",
        ),
        ("step", "probes in a replication", horizon / cell.observation.step, PROBES, "lengthen it"),
        (
            "rate",
            "changes of rate in a replication",
            system.rate.changes(horizon),
            CHANGES,
            "shorten the horizon",
        ),
        (
            "interval",
            "intervals in a replication",
            horizon / (policy.interval or math.inf),
            CHANGES,
            "lengthen it",
        ),
        (
            "interval",
            "horizons in an interval",
            (policy.interval or 0) / staffed_until(system),
            100,
            "shorten it",
        ),
        ("schedule", "entries in a replication", entries, CHANGES, "lengthen them"),
    ]
    for key, what, amount, limit, fix in checks:
        if amount > limit:
            yield key, _excess(what, amount, limit, fix)
    if not expected:
        yield "rate", "it is 0 throughout the horizon; lengthen the horizon"


def total_excesses(cells: list[Cell]) -> Iterator[str]:
    def replications(cell: Cell) -> int:
        return cell.replications + (cell.calibration_replications if cell.is_staffed_by_simulation else 0)

    checks = [
        ("shards", sum(math.ceil(c.replications / c.shard_size) for c in cells), SHARDS, "raise shard_size"),
        (
            "rows of time series",
            sum(c.system.horizon / c.observation.step for c in cells),
            TIME_ROWS,
            "lengthen step",
        ),
        (
            "customers",
            sum(customers(c) * replications(c) for c in cells),
            TOTAL_CUSTOMERS,
            "lower replications",
        ),
    ]
    for what, amount, limit, fix in checks:
        if amount > limit:
            yield f"this makes {amount:,.0f} {what} in all, and the limit is {limit:,}; {fix} or split the study"
