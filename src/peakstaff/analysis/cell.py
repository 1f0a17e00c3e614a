"""One cell's row of the summary and its time series."""

import math
from typing import Any

import numpy as np

from peakstaff.analysis.estimates import named_sums, rms_deviation, time_estimates, window_estimates, window_rows
from peakstaff.analysis.intervals import wilson
from peakstaff.model.arrays import Floats
from peakstaff.model.system import Abandoners, System, Target
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.staffing.load import peakedness
from peakstaff.staffing.policy import Staffing

FEWEST_FOR_OVERLOAD = 20  # customers in the window; a handful who queue up are no sign of waits that grow for ever


def _per_server(values: Floats, servers: Floats) -> Floats:
    return np.divide(values, servers, out=np.full(len(values), np.nan), where=servers > 0)


def time_series(
    system: System,
    load: Floats,
    staffing: Staffing,
    observation: Observation,
    tallies: Tallies,
    abandoners: Abandoners,
) -> dict[str, Floats]:
    """`load` is the offered load at the probe times."""
    t = observation.probes
    servers: Any = staffing.schedule.at(t)
    rate = system.rate.at(t)
    return {
        "t": t,
        "arrival_rate": rate,
        "offered_load": load,
        "servers": servers,
        "rho": _per_server(rate * system.service.mean, servers),
        "extra_servers": staffing.beta * (math.sqrt(staffing.z) - 1) * np.sqrt(load),
        **time_estimates(tallies, abandoners),
    }


def _over_staffed_times(reduce: Any, values: Floats) -> float:
    return float(reduce(values[~np.isnan(values)])) if not np.isnan(values).all() else math.nan


def _is_filling(system: System, observation: Observation) -> bool:
    return system.service.limited_mean(np.array(observation.window[:1]))[0] < 0.9 * system.service.mean


def summary_row(
    system: System,
    target: Target | None,
    staffing: Staffing,
    observation: Observation,
    tallies: Tallies,
    series: dict[str, Floats],
    abandoners: Abandoners,
) -> dict[str, Any]:
    estimates = window_estimates(tallies, observation, abandoners)
    window = {name: values[observation.window_probes] for name, values in series.items()}
    low, high = wilson(np.array(estimates["pod"] * tallies.replications), tallies.replications)
    achieved = miss = deviation = math.nan
    if target:
        rows = tallies.by_time[window_rows(target.measure, observation)]
        achieved = estimates[target.measure]
        miss = achieved - target.value
        deviation = rms_deviation(target.measure, target.value, named_sums(rows, tallies.replications, abandoners))
    mean_servers = staffing.schedule.average(*observation.window)
    warnings = list(staffing.warnings)
    load = window["offered_load"].mean()
    customers = system.rate.total(observation.window[1]) - system.rate.total(observation.window[0])
    if system.patience is None and mean_servers <= load and customers >= FEWEST_FOR_OVERLOAD:
        warnings.append("the load is not below the servers, so there is no steady state and waits grow with time")
    elif (
        estimates["mean_in_system"] < 0.9 * load
        and not estimates["abandon"] > 0.01
        and _is_filling(system, observation)
    ):
        warnings.append(
            "the system is still filling up from empty in the window; start it later, or set load_from: empty"
        )
    if estimates["unserved"]:
        warnings.append(f"{estimates['unserved']:.3g} customers a replication are never served: the schedule ends at 0")
    return {
        "replications": tallies.replications,
        "arrival_scv": system.arrivals.scv,
        "peakedness": peakedness(system.arrivals.scv, system.service),
        "z": staffing.z,
        "beta": staffing.beta,
        "achieved": achieved,
        "miss": miss,
        "rms_deviation": deviation,
        "pod_min": float(window["pod"].min()),
        "pod_max": float(window["pod"].max()),
        "pod_half_width": float(high - low) / 2,
        **estimates,
        "answer_within": observation.answer_within,
        "mean_rho": _over_staffed_times(np.mean, window["rho"]),
        "max_occupancy": _over_staffed_times(np.max, _per_server(window["offered_load"], window["servers"])),
        "mean_servers": mean_servers,
        "server_hours": mean_servers * (observation.window[1] - observation.window[0]),
        "extra_servers": float(window["extra_servers"].mean()),
        "warnings": " | ".join(warnings),
    }


def calibration_rows(staffing: Staffing) -> list[dict[str, Any]]:
    """A row for each round of a calibration, with what the final schedule is expected to achieve."""
    record = staffing.calibration
    return [
        {"round": number, **row, "expected": record["expected"], "reached": record["reached"]}
        for number, row in enumerate(record.get("rounds", ()), 1)
    ]
