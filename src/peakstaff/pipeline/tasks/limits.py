"""How large a study may be, and what its jobs need."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from peakstaff.model.arrivals import ArrivalProcess, MarkovModulation
from peakstaff.pipeline.tasks.cells import Cell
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

# A generous cost of a customer or a change of state; the benchmark measures about a third of it.
SECONDS_PER_EVENT = 1.5e-7
BYTES_PER_EVENT = 100
BASE_MEGABYTES = 600
MEGABYTES_PER_PROBE = 2e-4  # of a shard's tallies
MEGABYTES_PER_REPLICATION = 1e-3  # to estimate with controls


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


def staffing_size(cell: Cell) -> Size:
    """The formulas work on a grid of times that resolves both the rate and the service time."""
    system, target = cell.system, cell.policy.target
    scales = system.horizon / min(system.rate.time_scale, system.service.mean)
    solves_erlang = cell.policy.method == "erlang" or (target is not None and target.measure not in DELAY_MEASURES)
    return Size(0.01 + (2 if cell.stages else min(5e-4 * scales, 2)) + (0.5 if solves_erlang else 0))


def simulation_size(cell: Cell, replications: int) -> Size:
    events = customers(cell) + state_changes(cell.system.arrivals, customers(cell))
    events += len(cell.stages) * customers(cell) + 4 * cell.system.horizon / cell.observation.step
    tallies = MEGABYTES_PER_PROBE * cell.system.horizon / cell.observation.step
    return Size(
        0.005 + SECONDS_PER_EVENT * events * replications, BASE_MEGABYTES + BYTES_PER_EVENT * events / 1e6, tallies
    )


def analysis_megabytes(cell: Cell) -> float:
    return MEGABYTES_PER_REPLICATION * cell.replications


def excesses(cell: Cell) -> Iterator[tuple[str, str]]:
    """For each limit on one replication that the cell exceeds: the key to change, and the message."""
    system, policy = cell.system, cell.policy
    horizon, expected = system.horizon, customers(cell)
    load = system.rate.average(horizon) * (cell.stages[-1] if cell.stages else system).service.mean
    entries = len(policy.given.times) * horizon / policy.given.period if policy.given else 0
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
            yield key, f"this makes {amount:,.0f} {what}, and the limit is {limit:,}; {fix}"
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
