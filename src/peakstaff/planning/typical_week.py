"""A plan's rows, and the typical week that they make. Times are in seconds from midnight."""

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Ints
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.recommend import RECOMMENDED, Recommendation


def demand_rows(demand: ExpectedDemand, volume: float) -> pd.DataFrame:
    intervals = demand.intervals
    return pd.DataFrame(
        {
            "day": np.array(demand.day_names)[intervals.kinds],
            "start": intervals.starts,
            "end": intervals.ends,
            "arrivals": volume * demand.arrivals,
        }
    )


def rows_of(demand: ExpectedDemand, volume: float, servers: Ints) -> pd.DataFrame:
    return demand_rows(demand, volume).assign(servers=servers, offered_load=volume * demand.load)


def plan_rows(forecasts: Forecasts, recommendation: Recommendation) -> pd.DataFrame:
    """Every row of the final forecast, with its servers."""
    return rows_of(forecasts.final, recommendation.goal.volume, recommendation.final[RECOMMENDED].servers)


def typical_week(forecasts: Forecasts, rows: pd.DataFrame) -> pd.DataFrame:
    """Each of its days is the mean of the dates that it stands for. Head counts go to the nearest whole."""
    places = forecasts.place_in_week[forecasts.final.intervals.kinds]
    week = rows.assign(day=places)[places >= 0].groupby(["day", "start", "end"], as_index=False).mean()
    heads = rows.select_dtypes("integer").columns
    week[heads] = np.floor(week[heads] + 0.5).astype(np.int64)
    return week.assign(day=np.array(forecasts.week)[week["day"]])
