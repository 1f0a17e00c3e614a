"""Several queues: the cost of a customer, Ciw, the search against an exhaustive one, and a day of 48 half hours."""

import itertools
import math
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from peakstaff.calibration.groups.sample import Rows, Sample
from peakstaff.model.arrays import Ints
from peakstaff.model.schedule import Schedule
from peakstaff.pipeline.single_cell import rows_of_cell, staffed_chain, staffed_groups
from peakstaff.pipeline.tasks.cells import Cell
from peakstaff.simulation.centre_simulator import sources_of
from peakstaff.simulation.simulator import Route
from peakstaff.simulation.simulators import simulator_for
from peakstaff.simulation.skill_queues import Batch, SkillQueues
from peakstaff.simulation.streams import Streams

BASE = {"arrivals": "H2(1,4)", "service": "LN(1,4)", "mean_rate": 100, "alpha": 0.2}
THREE = {"A": {"mean_rate": 50}, "B": {"mean_rate": 30}, "C": {"mean_rate": 20}}
ROUNDS, REPLICATIONS = 9, 100
CASES = range(400, 430)  # their seeds
TOLERANCE = 0.005  # of a service level, for the result; a cheaper rival must meet the target itself
SCREENS = (8_000, 80_000, 3_000_000)  # customers; head counts that clearly miss on few are not tried on more


def with_flexible_group(queues: dict[str, Any], **flexible: Any) -> dict[str, Any]:
    groups = {name: {"serves": name} for name in queues}
    return {"queues": queues, "groups": groups | {"flexible": {"serves": list(queues), **flexible}}}


def _whole_cell(**changes: Any) -> Callable[[range], object]:
    cells = rows_of_cell(BASE | changes, "benchmark")
    first = cells[0]
    schedules: tuple[Schedule, ...] = (
        staffed_groups(first).groups if first.place else (staffed_chain(first)[0][1].schedule,)
    )
    routing = first.place.policy.routing if first.place else None
    routes = [Route(cell.observation, schedules, (), routing, queue) for queue, cell in enumerate(cells)]
    simulator = simulator_for(first.source, Streams(1), first.observation)
    return lambda replications: simulator.run(routes, replications)


def speed() -> None:
    """The base case, with everything that a shard does. Each is the median of rounds in which all take turns."""
    parts = [_whole_cell(**own) for own in THREE.values()]
    works: dict[str, Callable[[range], object]] = {
        "the single queue": _whole_cell(),
        "its three parts, each alone": lambda replications: [work(replications) for work in parts],
        "one queue, one group": _whole_cell(queues={"A": {}}),
        "three queues by priority": _whole_cell(
            queues=THREE, groups={"all": {"serves": [*THREE], "order": "priority"}}
        ),
        "three queues, four groups": _whole_cell(**with_flexible_group(THREE)),
    }
    costs: dict[str, list[float]] = {name: [] for name in works}
    for number, (name, work) in itertools.product(range(ROUNDS), works.items()):
        started = time.process_time()
        work(range(number * REPLICATIONS, (number + 1) * REPLICATIONS))
        costs[name].append((time.process_time() - started) / REPLICATIONS / 9600 * 1e9)
    single = statistics.median(costs["the single queue"])
    for name, own in costs.items():
        print(f"  {name:<28}{statistics.median(own):6.0f} ns a customer{statistics.median(own) / single:6.2f}")


def against_ciw() -> None:
    """At constant staffing, Ciw must give every customer the same wait."""
    from peers import classes_with_ciw

    queues = {name: own | {"patience": "M(2)" if name != "A" else "none"} for name, own in THREE.items()}
    for order in ("fifo", "priority"):
        groups = {"all": {"serves": [*THREE], "order": order}}
        place = rows_of_cell(BASE | {"queues": queues, "groups": groups}, "benchmark")[0].place
        assert place
        customers = [source(0) for source in sources_of(place.centre, Streams(1))]
        batch = Batch.of([customers])
        served = SkillQueues(place.policy.routing, [Schedule.of([0], [100])], np.empty(0), (0, 1)).serve(batch)
        is_real = np.isfinite(batch.arrivals)
        ours = np.minimum(served.starts[is_real] - batch.arrivals[is_real], batch.patiences[is_real])
        if not np.allclose(np.concatenate(classes_with_ciw(customers, 100, by_priority=order == "priority")), ours):
            raise SystemExit(f"Ciw disagrees with peakstaff under {order}")
        print(f"  {order}: Ciw gives all {len(ours):,} customers the same wait; {np.mean(ours > 0):.0%} are delayed")


def fresh_sample(cell: Cell, edges: Any, customers: float) -> Sample:
    assert cell.place
    sources, policy = sources_of(cell.place.centre, Streams(7, "benchmark")), cell.place.policy
    each = math.ceil(customers / 8 / sum(own.rate.total(own.horizon) for own in cell.place.centre.systems))
    numbers = np.arange(8 * each).reshape(8, each).tolist()
    batches = [Batch.of([[source(number) for source in sources] for number in own]) for own in numbers]
    targets = [target for target in policy.targets if target]
    return Sample(policy.routing, targets, Rows(np.array(edges, float), np.empty(0)), batches)


def small_case(seed: int) -> dict[str, Any]:
    """Two queues and three groups, or, in every third case, three queues and five groups."""
    rng = np.random.default_rng(seed)
    names = "ABC" if seed % 3 == 2 else "AB"
    queues = {}
    for name in names:
        service, load = rng.uniform(2, 6), rng.uniform(1, 3.5) if len(names) == 3 else rng.uniform(2, 10)
        queues[name] = {
            "mean_rate": load / service,
            "service": rng.choice([f"M({service})", f"LN({service}, 1.5)"]).item(),
            "patience": rng.choice(["none", f"M({rng.uniform(2, 10)})"], p=[0.3, 0.7]).item(),
            "answer_within": rng.choice([1 / 3, 0.5, 1]).item(),
            "alpha": rng.choice([0.7, 0.8, 0.9]).item(),
        }
    order = rng.choice(["fifo", "priority", "deadline"]).item()
    keys = with_flexible_group(queues, order=order, cost=rng.choice([1.05, 1.1, 1.2, 1.3]).item())
    if len(names) == 3:
        *specialists, flexible = keys["groups"].items()
        keys["groups"] = dict([*specialists, ("pair", {"serves": ["B", "A"], "cost": 1.04}), flexible])
    return keys | {"rate": "constant", "horizon": 600, "window": [60, 600], "step": 1, "target": "service_level"}


def _dearest_within(costs: list[float], budget: float) -> Iterator[tuple[int, ...]]:
    """Every choice of head counts that leaves no room for one more in the first group."""
    *others, last = costs
    for count in range(int(budget / last) + 1) if others else ():
        yield from ((*rest, count) for rest in _dearest_within(others, budget - count * last))
    if not others:
        yield (int(budget / last),)


def against_exhaustive_search(cases: range) -> None:
    """Whether any head counts that cost over 1% less meet the targets. More servers are taken to do no harm."""
    near = 0
    for seed in cases:
        cell = rows_of_cell(small_case(seed) | {"method": "calibrated", "calibration_replications": 6000}, "benchmark")[
            0
        ]
        assert cell.place
        found: Ints = np.array([schedule.servers[0] for schedule in staffed_groups(cell).groups])
        costs = [group.cost for group in cell.place.policy.groups]
        rivals = list(_dearest_within(costs, float(found @ costs) / 1.01))
        for customers, doubt in zip(SCREENS, (4, 4, 0), strict=True):
            sample = fresh_sample(cell, cell.observation.window, customers)
            outcomes = [sample(np.array([counts])) for counts in rivals]
            allowed = [doubt * np.clip(each.noise, 4 / math.sqrt(customers), 0.3) for each in outcomes]
            rivals = [
                own for own, each, most in zip(rivals, outcomes, allowed, strict=True) if (each.errors <= most).all()
            ]
        own = sample(found[None])
        levels = own.numerators.sum(axis=(0, 1)) / own.denominators.sum(axis=(0, 1))
        short = max(
            target.shortfall(level) for target, level in zip(cell.place.policy.targets, levels, strict=True) if target
        )
        meets = short <= TOLERANCE
        near += meets and not rivals
        print(
            f"  case {seed}: {found} costs {found @ costs:.2f}; short by {short:+.4f}; cheaper: {rivals}",
            flush=True,
        )
    print(f"  on target and within 1% in {near} of {len(cases)}")


def day(volume: float) -> None:
    """Three queues whose peaks differ, each with 48 half hours, against teams of their own."""
    queues = {
        name: {
            "mean_rate": volume * share / 1440,
            "rate": {"amplitude": 0.7, "frequency": 2 * math.pi / 1440, "phase": phase},
            "service": f"LN({service}, 1)",
            "alpha": alpha,
        }
        for name, share, phase, service, alpha in [
            ("A", 0.5, -1.6, 4, 0.8),
            ("B", 0.3, -2, 6, 0.7),
            ("C", 0.2, -1, 5, 0.9),
        ]
    }
    common = {"target": "service_level", "answer_within": 1 / 3, "patience": "M(5)", "method": "calibrated"}
    common |= {"horizon": 1440, "window": [0, 1440], "step": 5, "interval": 30}
    edges = np.arange(0, 1441, 30.0)
    for name, keys in {
        "separate": {"queues": queues, "groups": "separate"},
        "flexible": with_flexible_group(queues, cost=1.1, order="deadline"),
    }.items():
        cell, started = rows_of_cell(common | keys, "benchmark")[0], time.process_time()
        assert cell.place
        counts = np.column_stack([schedule.at(edges[:-1]) for schedule in staffed_groups(cell).groups])
        seconds, outcome = time.process_time() - started, fresh_sample(cell, edges, 2e7)(counts)
        cost = (30 * counts + outcome.overtime).sum(axis=0) @ [group.cost for group in cell.place.policy.groups] / 1440
        misses = [own["alpha"] for own in queues.values()] - outcome.numerators.sum(axis=0) / outcome.denominators.sum(
            axis=0
        )
        print(
            f"  {volume:,.0f} a day, {name}: {seconds:.0f} s; cost {cost:.2f}; servers {counts.mean(axis=0).round(1)}; "
            f"{(misses > 0).mean():.0%} of half hours miss, the worst by {misses.max():.3f}"
        )


PARTS: dict[str, Callable[[], object]] = {
    "speed": speed,
    "ciw": against_ciw,
    "exhaustive": lambda: against_exhaustive_search(CASES),
    "day": partial(day, 3_000),
    "large_day": partial(day, 20_000),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
