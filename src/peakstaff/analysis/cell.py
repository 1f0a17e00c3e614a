"""One cell's row of the summary and its time series."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from peakstaff.analysis.estimates import WindowAverages, named_sums, rms_deviation, time_estimates, window_rows
from peakstaff.analysis.groups import GroupLabels, GroupResults
from peakstaff.analysis.intervals import wilson
from peakstaff.analysis.precision import Precision
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import JOURNEYS, MEASURES
from peakstaff.model.notice import Notice, warning
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Abandoners, System, Target
from peakstaff.model.tallies import SUMS, Observation, Tallies
from peakstaff.staffing.load import peakedness
from peakstaff.staffing.policy import Staffing

FEWEST_FOR_OVERLOAD = 20  # customers in the window; a handful who queue up are no sign of waits that grow for ever
STARVED = 0.5  # the share of a queue's customers who give up, from which it counts as starving
STEADY_GROWTH = 0.02  # of the window's customers: so much more queue in each half of it is no passing peak


def _per_server(values: Floats, servers: Floats) -> Floats:
    return np.divide(values, servers, out=np.full(len(values), np.nan), where=servers > 0)


def _over_staffed_times(reduce: Any, values: Floats) -> float:
    return float(reduce(values[~np.isnan(values)])) if not np.isnan(values).all() else math.nan


def _is_filling(system: System, observation: Observation) -> bool:
    return system.service.limited_mean(np.array(observation.window[:1]))[0] < 0.9 * system.service.mean


@dataclass(frozen=True, eq=False)
class CellResult:
    """`load` is the offered load at the probe times. For a later stage, `system` describes what reaches it.

    With `groups`, it is of one `queue` of several, and its servers are all those who can take that queue.
    """

    system: System
    target: Target | None
    staffing: Staffing
    observation: Observation
    abandoners: Abandoners
    load: Floats
    tallies: Tallies
    precision: Precision | None = None
    groups: GroupResults | None = None
    queue: int = 0

    @cached_property
    def averages(self) -> WindowAverages:
        averages = WindowAverages(self.tallies, self.observation, self.abandoners)
        if self.tallies.journeys is None:
            averages.start_journeys(self.system.service.mean)
        return averages

    @cached_property
    def mean_servers(self) -> float:
        return self.staffing.schedule.average(*self.observation.window)

    @cached_property
    def time_series(self) -> dict[str, Floats]:
        t, staffing = self.observation.probes, self.staffing
        servers: Any = staffing.schedule.at(t)
        rate = self.system.rate.at(t)
        return {
            "t": t,
            "arrival_rate": rate,
            "offered_load": self.load,
            "servers": servers,
            "rho": _per_server(rate * self.system.service.mean, servers),
            "extra_servers": staffing.beta * (math.sqrt(staffing.z) - 1) * np.sqrt(self.load),
            **time_estimates(self.tallies, self.abandoners),
        }

    @property
    def _unserved(self) -> float:
        return float(self.tallies.by_time[:, SUMS.index("unserved")].sum() / self.tallies.replications)

    def _starves(self, customers: float) -> bool:
        """Whether, beside other queues, most of this one's customers give up, or it only ever grows."""
        if not (self.groups and self.groups.has_rivals(self.queue) and customers >= FEWEST_FOR_OVERLOAD):
            return False
        if self.system.patience:
            is_intended = self.target and self.target.shortfall(self.averages.best(self.target.measure).value) <= 0
            return self.averages.best("abandon").value > STARVED and not is_intended
        queue = self.time_series["mean_queue"][self.observation.window_probes]
        growths = np.diff(queue[[0, len(queue) // 2, -1]])
        return bool(growths.min() > max(STEADY_GROWTH * customers / 2, 1) and queue[-1] > 0.9 * queue.max())

    def _warnings(self) -> Iterator[Notice]:
        yield from self.staffing.warnings
        system, observation, averages = self.system, self.observation, self.averages
        load = self.load[observation.window_probes].mean()
        customers = system.rate.total(observation.window[1]) - system.rate.total(observation.window[0])
        if self.groups and self._starves(customers):
            yield warning("starves", queue=self.groups.labels.queues[self.queue])
        elif system.patience is None and self.mean_servers <= load and customers >= FEWEST_FOR_OVERLOAD:
            yield warning("no_steady_state")
        elif (
            averages.best("mean_in_system").value < 0.9 * load
            and not averages.best("abandon").value > 0.01
            and _is_filling(system, observation)
        ):
            yield warning("still_filling")
        if self._unserved:
            yield warning("never_served", customers=self._unserved)
        if self.precision:
            yield from self._short_of(self.precision)

    def _short_of(self, precision: Precision) -> Iterator[Notice]:
        found, count = self.averages.best(precision.measure), self.tallies.replications
        wanted = precision.half_width
        if not math.isfinite(found.reach):
            yield warning("precision_unknown", wanted=wanted, measure=precision.measure)
        elif found.reach > wanted:
            needed = float(f"{1.1 * precision.replications_for(found, count):.2g}")
            yield warning("precision_missed", wanted=wanted, replications=count, reach=found.reach, needed=needed)

    def _against_target(self) -> dict[str, float]:
        target, tallies = self.target, self.tallies
        if target is None:
            return dict.fromkeys(("achieved", "miss", "rms_deviation"), math.nan)
        rows = tallies.by_time[window_rows(target.measure, self.observation)]
        achieved = self.averages.best(target.measure).value
        miss = achieved - target.value
        deviation = rms_deviation(target.measure, miss, named_sums(rows, tallies.replications, self.abandoners))
        return {"achieved": achieved, "miss": miss, "rms_deviation": deviation}

    def summary_row(self) -> dict[str, Any]:
        system, observation, averages, count = self.system, self.observation, self.averages, self.tallies.replications
        window = {name: values[observation.window_probes] for name, values in self.time_series.items()}
        low, high = wilson(np.array(averages.best("pod").value * count), count)
        row: dict[str, Any] = {
            "replications": count,
            "arrival_scv": system.arrivals.scv,
            "peakedness": peakedness(system.arrivals.scv, system.service),
            "z": self.staffing.z,
            "beta": self.staffing.beta,
            **self._against_target(),
            "pod_min": float(window["pod"].min()),
            "pod_max": float(window["pod"].max()),
            "pod_half_width": float(high - low) / 2,
        }
        for name in MEASURES:
            row |= averages.best(name).columns(name)
        row |= {
            "unserved": self._unserved,
            "answer_within": observation.answer_within,
            "mean_rho": _over_staffed_times(np.mean, window["rho"]),
            "max_occupancy": _over_staffed_times(np.max, _per_server(window["offered_load"], window["servers"])),
            "mean_servers": self.mean_servers,
            "server_hours": self.mean_servers * (observation.window[1] - observation.window[0]),
            "extra_servers": float(window["extra_servers"].mean()),
            "warnings": tuple(self._warnings()),
            "half_width": averages.best(self.target.measure if self.target else "pod").reach,
            "probes": len(window["t"]),
        }
        for name in JOURNEYS:
            row |= averages.best(name).columns(name)
        for name in MEASURES:
            row |= averages.plain(name).columns(f"{name}_plain")
        row["total_servers"] = self.groups.total("mean_servers") if self.groups else self.mean_servers
        row["total_cost"] = self.groups.total("cost") if self.groups else math.nan
        return row


def with_groups(queues: Sequence[CellResult], labels: GroupLabels, schedules: tuple[Schedule, ...]) -> list[CellResult]:
    """The results of one cell's queues. With `precision`, the groups' come from the one simulated longest."""
    longest = max(queues, key=lambda result: result.tallies.replications)
    assert longest.tallies.group_times is not None
    groups = GroupResults(labels, schedules, longest.observation, longest.tallies.group_times)
    return [replace(result, groups=groups, queue=queue) for queue, result in enumerate(queues)]


def calibration_rows(staffing: Staffing) -> list[dict[str, Any]]:
    """A row for each round of a calibration, with what the final schedule is expected to achieve."""
    record = staffing.calibration
    return [
        {"round": number, **row, "expected": record["expected"], "reached": record["reached"]}
        for number, row in enumerate(record.get("rounds", ()), 1)
    ]
