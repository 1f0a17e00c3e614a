"""A plan's tables, as planners read them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from peakstaff.demand.planning.backtest import Backtest
from peakstaff.demand.planning.outlook import Outlook
from peakstaff.demand.week import clock
from peakstaff.model.distributions import Floats
from peakstaff.model.schedule import Ints
from peakstaff.staffing.rounding import ceiling


def people_needed(servers: Floats | Ints, shrinkage: float) -> Ints:
    """21 servers at 30% shrinkage need 30 people, though 21 / 0.7 is a hair over 30 in floating point."""
    return ceiling(servers / (1 - shrinkage))


def plan_table(outlook: Outlook, backtest: Backtest, shrinkage: float) -> pd.DataFrame:
    """With a roster, `servers` is the roster's mean in each interval and the plan moves to `recommended`."""
    intervals, plans = outlook.intervals, backtest.plans
    recommended = plans.servers["recommended"]
    servers = recommended if backtest.roster is None else backtest.roster.round(2)
    table = pd.DataFrame(
        {
            "day": np.array(outlook.day_names)[intervals.kinds],
            "start": list(map(clock, intervals.starts)),
            "end": list(map(clock, intervals.ends)),
            "arrivals": (plans.volume * outlook.arrivals).round(2),
            "servers": servers if (servers % 1).any() else servers.astype(int),
            "people": people_needed(servers, shrinkage),
            "offered_load": (plans.volume * outlook.load).round(2),
            "target": plans.target.measure,
            "alpha": plans.target.value,
        }
    )
    return table if backtest.roster is None else table.assign(recommended=recommended)


def remarks(outlook: Outlook, backtests: Sequence[Backtest]) -> tuple[list[str], list[str]]:
    """The notes on what was read and assumed, and the warnings."""
    notes, volume = list(outlook.findings["notes"]), backtests[0].plans.volume
    if volume != 1:
        notes.append(f"Demand is multiplied by {volume:g}, in the plan and in the backtest.")
    warnings = [*outlook.findings["warnings"], *(warning for each in backtests for warning in each.plans.warnings)]
    if volume <= 0.5:
        warnings.append(f"`volume` cuts demand to {volume:.0%}; for growth by that much, write +{volume:.0%}.")
    if (roster := backtests[0].roster) is not None and not roster.all():
        row = int(np.argmin(roster))
        first = f"{outlook.day_names[outlook.intervals.kinds[row]]} {clock(outlook.intervals.starts[row])}"
        warnings.append(f"The roster has nobody in {np.sum(roster == 0)} open interval(s), the first being {first}.")
    return [*notes, *backtests[0].notes], warnings
