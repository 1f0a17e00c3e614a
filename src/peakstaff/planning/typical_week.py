"""A plan's rows, and the typical week that they make. Times are in seconds from midnight."""

import numpy as np
import pandas as pd

from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.recommend import RECOMMENDED, Recommendation


def plan_rows(forecasts: Forecasts, recommendation: Recommendation, method: str = RECOMMENDED) -> pd.DataFrame:
    """Every row of the final forecast, with its servers."""
    demand, volume = forecasts.final, recommendation.goal.volume
    intervals = demand.intervals
    return pd.DataFrame(
        {
            "day": np.array(demand.day_names)[intervals.kinds],
            "start": intervals.starts,
            "end": intervals.ends,
            "arrivals": volume * demand.arrivals,
            "servers": recommendation.final[method].servers,
            "offered_load": volume * demand.load,
        }
    )


def typical_week(forecasts: Forecasts, recommendation: Recommendation, method: str = RECOMMENDED) -> pd.DataFrame:
    """Each of its days is the mean of the dates that it stands for, to the nearest server."""
    places = forecasts.place_in_week[forecasts.final.intervals.kinds]
    rows = plan_rows(forecasts, recommendation, method).assign(day=places)[places >= 0]
    week = rows.groupby(["day", "start", "end"], as_index=False).mean()
    servers = np.floor(week["servers"] + 0.5).astype(np.int64)
    return week.assign(day=np.array(forecasts.week)[week["day"]], servers=servers)
