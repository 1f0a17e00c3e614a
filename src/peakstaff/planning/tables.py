"""A plan's tables, as planners read them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import clock
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.expected_demand import ExpectedDemand
from peakstaff.planning.findings import Findings
from peakstaff.staffing.load_profile import ceiling


def people_needed(servers: Floats | Ints, shrinkage: float) -> Ints:
    """21 servers at 30% shrinkage need 30 people, though 21 / 0.7 is a hair over 30 in floating point."""
    return ceiling(servers / (1 - shrinkage))


def plan_table(demand: ExpectedDemand, backtest: Backtest, shrinkage: float) -> pd.DataFrame:
    """With a roster, `servers` is the roster's mean in each interval and the plan moves to `recommended`."""
    intervals, plans = demand.intervals, backtest.plans
    recommended = plans.servers["recommended"]
    servers = recommended if backtest.roster is None else backtest.roster.round(2)
    table = pd.DataFrame(
        {
            "day": np.array(demand.day_names)[intervals.kinds],
            "start": list(map(clock, intervals.starts)),
            "end": list(map(clock, intervals.ends)),
            "arrivals": (plans.volume * demand.arrivals).round(2),
            "servers": servers if (servers % 1).any() else servers.astype(int),
            "people": people_needed(servers, shrinkage),
            "offered_load": (plans.volume * demand.load).round(2),
            "target": plans.target.measure,
            "alpha": plans.target.value,
        }
    )
    return table if backtest.roster is None else table.assign(recommended=recommended)


def fit_table(findings: Findings) -> pd.DataFrame:
    estimates = findings.estimates | {f"dispersion_{point.window}s": point.index for point in findings.dispersion}
    rows = [(quantity, *estimate) for quantity, estimate in estimates.items()]
    return pd.DataFrame(rows, columns=["quantity", "value", "low", "high"])


def remarks(demand: ExpectedDemand, backtests: Sequence[Backtest]) -> tuple[list[str], list[str]]:
    """The notes on what was read and assumed, and the warnings."""
    notes, volume = list(demand.findings.notes), backtests[0].plans.volume
    if volume != 1:
        notes.append(f"Demand is multiplied by {volume:g}, in the plan and in the backtest.")
    warnings = [*demand.findings.warnings, *(warning for each in backtests for warning in each.plans.warnings)]
    if volume <= 0.5:
        warnings.append(f"`volume` cuts demand to {volume:.0%}; for growth by that much, write +{volume:.0%}.")
    if (roster := backtests[0].roster) is not None and not roster.all():
        row = int(np.argmin(roster))
        first = f"{demand.day_names[demand.intervals.kinds[row]]} {clock(demand.intervals.starts[row])}"
        warnings.append(f"The roster has nobody in {np.sum(roster == 0)} open interval(s), the first being {first}.")
    return [*notes, *backtests[0].notes], warnings
