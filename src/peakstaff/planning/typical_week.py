"""The recommended plan's rows, and the typical week that they make. Times are in seconds from midnight."""

import numpy as np
import pandas as pd

from peakstaff.model.week import WEEKDAYS, weekdays_of
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.recommend import RECOMMENDED, Plans


def plan_rows(forecasts: Forecasts, plans: Plans, method: str = RECOMMENDED) -> pd.DataFrame:
    """Every row of the final forecast, with its servers."""
    demand, brief = forecasts.final, plans.brief
    intervals = demand.intervals
    return pd.DataFrame(
        {
            "day": np.array(demand.day_names)[intervals.kinds],
            "start": intervals.starts,
            "end": intervals.ends,
            "arrivals": brief.volume * demand.arrivals,
            "servers": brief.whole(demand, plans.final.needed[method]),
            "offered_load": brief.volume * demand.load,
        }
    )


def typical_week(forecasts: Forecasts, plans: Plans, method: str = RECOMMENDED) -> pd.DataFrame:
    """Each weekday's mean over its ordinary dates, to the nearest server. A file's forecast keeps its own days."""
    rows = plan_rows(forecasts, plans, method)[forecasts.ordinary[forecasts.final.intervals.kinds]]
    if not forecasts.is_from_history:
        return rows
    rows = rows.assign(day=weekdays_of(rows["day"].to_numpy().astype("datetime64[D]")))
    week = rows.groupby(["day", "start", "end"], as_index=False).mean()
    return week.assign(day=np.array(WEEKDAYS)[week["day"]], servers=np.floor(week["servers"] + 0.5).astype(np.int64))
