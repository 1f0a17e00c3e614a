"""A plan's CSV tables. Those by interval hold the totals of all queues, and the others have rows for each queue."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Floats, Ints, divide
from peakstaff.model.week import clock
from peakstaff.planning.backtest.methods import COVERING, ERLANG, ERLANG_COVERING, SHIFTS
from peakstaff.planning.demand.typical_week import demand_rows, typical_week
from peakstaff.planning.observed.check import Observed
from peakstaff.planning.plan import Plan, QueueResult
from peakstaff.planning.uncertainty.promise import PROMISED_MEASURES

ALL_CALLS = "all calls"  # in the place of a queue, for the real waits of several together


def _summed(values: Iterable[Floats | Ints]) -> np.ndarray:
    return np.sum(list(values), axis=0)


def _with_clock_times(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=rows["start"].map(clock), end=rows["end"].map(clock))


def _with_target(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Add the columns `target` and `alpha`, which are empty where the queues differ."""
    measures = {queue.target.measure for queue in plan.queues.values()}
    values = {queue.target.value for queue in plan.queues.values()}
    alpha = values.pop() if len(measures) == len(values) == 1 else np.nan
    return rows.assign(target=measures.pop() if len(measures) == 1 else None, alpha=alpha).reset_index(drop=True)


def interval_rows(plan: Plan) -> pd.DataFrame:
    """Every row of the plan's total forecast, with its arrivals, servers, people and offered load."""
    demand = plan.forecasts.total.final
    return demand_rows(demand, plan.volume).assign(
        servers=plan.servers, people=plan.people, offered_load=plan.volume * demand.offered_load
    )


def dedicated_servers(plan: Plan, method: str) -> Ints:
    """The servers in each of the plan's rows by one of the other methods, summed over a team for each queue."""
    tables = {name: queue.dedicated_tables[method] for name, queue in plan.queues.items()}
    if method == ERLANG:  # a calculator knows nothing of limits
        tables = {name: table.unlimited() for name, table in tables.items()}
    return _summed(plan.forecasts.final.on_common_grid(name, table.servers) for name, table in tables.items())


def week_table(plan: Plan) -> pd.DataFrame:
    """The typical week. With a planner's roster, `servers` and `people` are its own, and `recommended` the plan's."""
    table = _with_target(_with_clock_times(typical_week(plan.forecasts.total, interval_rows(plan)).round(2)), plan)
    rosters = [group.current_roster_week for group in plan.groups.values() if group.current_roster_week is not None]
    if not rosters:
        return table
    servers, people = (pd.Series(_summed(week[name].to_numpy() for week in rosters)) for name in ("servers", "people"))
    servers, people = servers.round(2), np.ceil(people.round(9))
    whole = int if servers.notna().all() else "Int64"  # which leaves the cell empty where the roster says nothing
    servers = servers if (servers % 1).any() else servers.astype(whole)
    return table.assign(recommended=table["servers"], servers=servers, people=people.astype(whole))


def _outlook(plan: Plan, rows: pd.DataFrame) -> pd.DataFrame:
    """What to expect in every row, as the mean over the customers of all queues. Abandonment may be assumed away."""
    combined, weights, outlooks = plan.forecasts.final, [], []
    for name, queue in plan.queues.items():
        grid = queue.forecasts.final.grid
        by_row = np.zeros((len(PROMISED_MEASURES), len(grid)))
        by_row[:, grid.is_planned] = queue.outlook[list(PROMISED_MEASURES)].to_numpy().T
        outlooks.append([combined.on_common_grid(name, values) for values in by_row])
        weights.append(combined.on_common_grid(name, grid.is_planned) * (combined.arrivals_of(name) + 1e-12))
    shares = divide(np.array(weights), _summed(weights))
    table = pd.DataFrame((shares[:, None] * np.array(outlooks)).sum(axis=0).T, columns=list(PROMISED_MEASURES))
    table["occupancy"] = np.minimum(rows["offered_load"] * (1 - table["abandon"]) / np.maximum(rows["servers"], 1), 1)
    has_patience = any(queue.forecasts.final.patience for queue in plan.queues.values())
    return table if has_patience else table.assign(abandon=np.nan)


def dated_table(plan: Plan) -> pd.DataFrame:
    """The recommended plan for each date. A forecast without dates has the names of its days in their place."""
    total, rows = plan.forecasts.total, interval_rows(plan).rename(columns={"day": "date"})
    outlook, (low, high) = _outlook(plan, rows), total.arrivals_range
    unrounded = _summed(group.people_unrounded for group in plan.groups.values())
    rows.insert(4, "arrivals_low", plan.volume * low)
    rows.insert(5, "arrivals_high", plan.volume * high)
    rows.insert(8, "people_unrounded", np.ceil(100 * unrounded - 1e-7).astype(np.int64) / 100)
    rows = _with_target(_with_clock_times(rows).round(2).join(outlook.round(4).round({"customer_wait": 1})), plan)
    rows = rows.assign(handle_time=total.final.service.means.round(1), erlang_servers=dedicated_servers(plan, ERLANG))
    return rows[total.final.grid.is_planned].reset_index(drop=True)


def groups_table(plan: Plan) -> pd.DataFrame:
    """A row for every group in every open interval, with its part of any limit that the groups share."""
    is_open = plan.forecasts.total.final.grid.planned_lengths > 0
    rows = _with_clock_times(interval_rows(plan)).rename(columns={"day": "date"})[["date", "start", "end"]]
    parts = [rows.assign(group=name, servers=group.servers, people=group.people) for name, group in plan.groups.items()]
    if plan.goal.max_servers is not None and len(parts) > 1:
        shares = (np.asarray(group.table.most, np.int64) * group.table.is_staffed for group in plan.groups.values())
        parts = [part.assign(max_servers=share) for part, share in zip(parts, shares, strict=True)]
    return pd.concat(part[is_open] for part in parts).sort_index(kind="stable").reset_index(drop=True)


def expected_table(queue: QueueResult) -> pd.DataFrame:
    """The promise of the shifts if the plan has them, and else of its table of people."""
    promise, (low, high) = queue.promise, queue.promise.likely_range
    row = {"target": queue.target.measure, "alpha": queue.target.value}
    row |= {"expected": promise.expected, "expected_low": low, "expected_high": high, "chance": promise.chance}
    return pd.DataFrame([row | {"confidence": queue.goal.confidence, "method": queue.method}])


def backtest_table(queue: QueueResult) -> pd.DataFrame:
    scores = queue.scores.values()
    table = pd.DataFrame([score.row for score in scores])
    table.insert(table.columns.get_loc("forecast_error"), "paid_hours", [score.paid_hours for score in scores])
    for method in (method for method in (COVERING, ERLANG_COVERING) if method in queue.shift_scores):
        score, columns = queue.shift_scores[method], [f"{method}_achieved", f"{method}_paid_hours"]
        table.loc[table["method"] == SHIFTS, columns] = score.achieved.value, score.paid_hours
    last = list(queue.scores[queue.method].row)
    last = last[last.index("ordinary_achieved") :]
    return table[[*table.columns.drop(last), *last]]


def days_table(queue: QueueResult) -> pd.DataFrame:
    """The backtest by date. Simulated days have no real dates, so there are no rows for them."""
    days = pd.concat([score.days for score in queue.scores.values()]).drop(columns="weight")
    return days if queue.forecasts.basis.is_real else days[:0]


def fit_table(queue: QueueResult) -> pd.DataFrame:
    findings, check = queue.forecasts.findings, queue.check
    estimates = findings.estimates | {f"dispersion_{point.window}s": point.index for point in findings.dispersion}
    if check:
        estimates["away"] = check.away
        estimates |= {"paused": Estimate(check.paused)} if check.paused else {}
    rows = [(quantity, *estimate) for quantity, estimate in estimates.items()]
    return pd.DataFrame(rows, columns=["quantity", "value", "low", "high"])


def observed_table(observed: Observed | None) -> pd.DataFrame:
    """The real results by date. It has no rows if the file shows nothing of waits."""
    columns = ["date", "arrivals", "present_hours", "observed", "modelled", "held_out", "measure"]
    if not observed:
        return pd.DataFrame(columns=columns)
    return observed.days.assign(measure=observed.target.measure)[columns].round({"arrivals": 2, "present_hours": 2})


def real_waits(plan: Plan) -> dict[str, Observed]:
    """What each queue really had, where the file shows it, and then what all calls had together."""
    by_queue = {name: queue.observed for name, queue in plan.queues.items() if queue.observed}
    return by_queue | ({ALL_CALLS: plan.pooled_observed} if plan.pooled_observed else {})


def _stacked(plan: Plan, column: str, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join the tables of the queues or groups. If those are named, a last column has the names."""
    parts = [table.assign(**{column: name}) if plan.has_named_queues else table for name, table in tables.items()]
    return pd.concat(parts, ignore_index=True)


def _by_queue(plan: Plan, make: Callable[[QueueResult], pd.DataFrame]) -> pd.DataFrame:
    return _stacked(plan, "queue", {name: make(queue) for name, queue in plan.queues.items()})


def _tables_for_targets(plan: Plan) -> dict[str, pd.DataFrame]:
    backtest = _by_queue(plan, backtest_table)
    if plan.has_named_queues:  # these columns were added after `queue`, and programs read by position
        backtest = backtest[sorted(backtest, key=lambda column: "covering_" in column)]
    tables = {
        "plan.csv": week_table(plan),
        "dated.csv": dated_table(plan),
        "expected.csv": _by_queue(plan, expected_table),
        "backtest.csv": backtest,
        "backtest_days.csv": _by_queue(plan, days_table),
    }
    if plan.has_named_queues:
        tables["groups.csv"] = groups_table(plan)
    if shifts := {name: group.shifts[SHIFTS].table() for name, group in plan.groups.items() if group.shifts}:
        tables["shifts.csv"] = _stacked(
            plan, "group", {name: _with_target(rows, plan) for name, rows in shifts.items()}
        )
    return tables


def plan_tables(plans: Sequence[Plan]) -> dict[str, pd.DataFrame]:
    """All tables by file name, with the rows of one choice of targets after another.

    The queues of one plan may differ in their targets, so with named queues the column `option` tells plans apart.
    """
    first, by_plan = plans[0], list(map(_tables_for_targets, plans))
    if first.has_named_queues and len(plans) > 1:
        by_plan = [
            {name: table.assign(option=number) for name, table in tables.items()}
            for number, tables in enumerate(by_plan, 1)
        ]
    observed = {name: observed_table(waits) for name, waits in real_waits(first).items()}
    return {name: pd.concat(tables[name] for tables in by_plan) for name in by_plan[0]} | {
        "fit.csv": _by_queue(first, fit_table),
        "observed.csv": _stacked(first, "queue", observed or {"": observed_table(None)}),
    }
