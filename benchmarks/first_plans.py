"""First plans from four or eight weeks of a real history, against what the next four weeks brought.

    python benchmarks/first_plans.py FOLDER [PLANS]

FOLDER holds the public files that docs/background/backtests.md names. The weeks that follow are replayed here, in a
plain queue that shares no code with peakstaff's.
"""

import heapq
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numba
import numpy as np
import pandas as pd

from peakstaff.forecasting.calendar import Calendar
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.distributions import Exponential, Lognormal
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import ONE_DAY
from peakstaff.planning.demand.combined_forecasts import CombinedForecasts
from peakstaff.planning.demand.from_history import forecasts_of_history
from peakstaff.planning.demand.grid import IntervalGrid
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.pools import Pool
from peakstaff.planning.spec import UNNAMED
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.staff_pool import staff_pool
from peakstaff.planning.uncertainty.predictor import Predictor
from peakstaff.reading import Columns, ReadOptions, read_history

KNOWN_DAYS, PLANNED_DAYS, DAY, TARGET, CONFIDENCE = (28, 56), 28, 86400, 0.8, 0.9
FEWEST_CALLS = 10_000  # in a queue of a log, for it to be planned on its own too


@dataclass(frozen=True)
class Centre:
    file: str
    service: float | None  # the mean, in seconds; None to fit and replay the file's own times
    service_scv: float
    patience: float | None
    answer_within: float
    holidays: str
    columns: Columns = field(default_factory=Columns)  # where the file leaves a doubt


CENTRES = {
    "US bank": Centre("us_bank_5min.csv", 300, 1, 600, 20, "US"),
    "Iowa": Centre("iowa_ed_hourly.csv", 10800, 0.5, None, 600, "US"),
    "VANAD": Centre(
        "vanad_2014_autumn.csv.gz", None, 1, 400, 20, "NL", Columns("date_received", end=["transfer", "hangup"])
    ),
}


@numba.njit
def answered(arrivals: Floats, services: Floats, patience: Floats, starts: Floats, servers: Ints, within: float) -> int:
    """Each interval's servers stay until the next one starts."""
    finishes, count, turn, row = [0.0], 0, 0.0, 0
    for customer, arrival in enumerate(arrivals):
        turn = max(turn, arrival)
        while True:
            while finishes and finishes[0] <= turn:
                heapq.heappop(finishes)
            while row + 1 < len(starts) and starts[row + 1] <= turn:
                row += 1
            if len(finishes) < servers[row]:
                break
            turn = min(finishes[0], starts[row + 1]) if row + 1 < len(starts) else finishes[0]
        if turn - arrival <= patience[customer]:
            heapq.heappush(finishes, turn + services[customer])
            count += turn - arrival <= within
    return count


def delivered(history: History, grid: IntervalGrid, servers: Ints, centre: Centre, seed: int) -> float:
    """The service level of those who came in the plan's open intervals."""
    rng, rows = np.random.default_rng(seed), grid.is_planned
    first_midnight = np.datetime64(grid.day_names[0]).astype(float) * DAY
    starts, ends = (first_midnight + edges[rows] for edges in grid.intervals.edges)
    if history.log:
        times = history.log.times + rng.random(len(history.log.times)) * history.log.resolution
    else:
        slots = history.dates.astype(float)[:, None] * DAY + np.arange(0, DAY, history.slot)
        times = np.repeat(slots.ravel(), np.nan_to_num(history.counts).astype(int).ravel())
        times = times + rng.random(len(times)) * history.slot
    row = starts.searchsorted(times, "right") - 1
    planned = np.flatnonzero((row >= 0) & (times < ends[row]))
    planned = planned[times[planned].argsort()]
    times = times[planned]
    services: Floats
    if centre.service:
        variance = np.log1p(centre.service_scv)
        services = rng.lognormal(np.log(centre.service) - variance / 2, variance**0.5, len(times))
    else:  # whoever really gave up takes as long as another caller of those weeks
        assert history.log and history.log.durations is not None
        services = history.log.durations[planned]
        services = np.where(np.isfinite(services), services, rng.choice(services[np.isfinite(services)], len(times)))
    patience = rng.exponential(centre.patience, len(times)) if centre.patience else np.full(len(times), np.inf)
    return answered(times, services, patience, starts, servers[rows], centre.answer_within) / len(times)


def first_plan(history: History, first: np.datetime64, known_days: int, centre: Centre) -> dict[str, float]:
    known = history.select((first <= history.dates) & (history.dates < first + known_days * ONE_DAY))
    patience = Exponential(centre.patience) if centre.patience else None
    service = ("", Lognormal(centre.service, centre.service_scv)) if centre.service else None
    settings = ForecastSettings(service, ("", patience), holdout=0)
    calendar = Calendar.of(centre.holidays, {}, first, first + (known_days + PLANNED_DAYS) * ONE_DAY)
    forecasts = forecasts_of_history(known, calendar, settings)
    goal = StaffingGoal(Target("service_level", TARGET, centre.answer_within))
    staffed = staff_pool(Pool.dedicated(UNNAMED), {UNNAMED: known}, {UNNAMED: forecasts}, {UNNAMED: goal}, {UNNAMED: 1})
    model, grid = staffed.model(CombinedForecasts({UNNAMED: forecasts})), forecasts.final.grid
    predictor = Predictor(model.simulation(model.forecasts.final), staffed.curves, staffed.responses)
    promise = predictor.promises_of_tables(staffed.tables)[UNNAMED]
    sure = next(tables for scenario, tables in staffed.scenarios if scenario.confidence == CONFIDENCE)
    servers = [tables[UNNAMED].servers for tables in (staffed.tables, sure)]
    result, sure_result = (delivered(history, grid, each, centre, 1) for each in servers)
    hours, sure_hours = (grid.planned_lengths @ each for each in servers)
    low, high = promise.likely_range
    return {
        "result": result,
        "in range": low <= result <= high,
        "width": high - low,
        "chance": promise.chance,
        "met": result >= TARGET,
        "met with confidence": sure_result >= TARGET,
        "more hours": float(sure_hours / hours - 1),
    }


def histories(folder: str) -> Iterator[tuple[str, History, Centre]]:
    """Each centre's history, and that of each of its larger queues."""
    for name, centre in CENTRES.items():
        history, _ = read_history([Path(folder, centre.file)], ReadOptions(centre.columns))
        yield name, history, centre
        if (log := history.log) and log.queues is not None:
            for queue in np.flatnonzero(np.bincount(log.queues[log.queues >= 0]) >= FEWEST_CALLS):
                yield f"{name}, single queues", History.of_log(log.take(log.queues == queue)), centre


def main(folder: str, plans: str = "12") -> None:
    rows = []
    for (name, history, centre), known_days in product(histories(folder), KNOWN_DAYS):
        span = max((history.dates[-1] - history.dates[0]).astype(int) + 1 - known_days - PLANNED_DAYS, 0)
        for start in np.unique(np.linspace(0, span, min(int(plans), span // 14 + 1)).astype(int)):
            rows.append(
                {"history": name, **first_plan(history, history.dates[0] + start * ONE_DAY, known_days, centre)}
            )
    table = pd.DataFrame(rows)
    groups = pd.concat([table, table.assign(history="all")]).groupby("history", sort=False)
    summary = groups.mean().assign(**{"more hours": groups["more hours"].median()})
    summary = summary.assign(plans=groups.size(), lowest=groups["result"].min(), highest=groups["result"].max())
    print(summary.round(3).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
