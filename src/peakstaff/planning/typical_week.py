"""A plan's rows, and the typical week that they make. Times are in seconds from midnight."""

import numpy as np
import pandas as pd

from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.recommend import RECOMMENDED, Recommendation


def plan_rows(forecasts: Forecasts, recommendation: Recommendation) -> pd.DataFrame:
    """Every row of the final forecast, with its servers."""
    demand, volume = forecasts.final, recommendation.goal.volume
    intervals = demand.intervals
    return pd.DataFrame(
        {
            "day": np.array(demand.day_names)[intervals.kinds],
            "start": intervals.starts,
            "end": intervals.ends,
            "arrivals": volume * demand.arrivals,
            "servers": recommendation.final[RECOMMENDED].servers,
            "offered_load": volume * demand.load,
        }
    )


def typical_week(forecasts: Forecasts, rows: pd.DataFrame) -> pd.DataFrame:
    """Each of its days is the mean of the dates that it stands for. Head counts go to the nearest whole."""
    places = forecasts.place_in_week[forecasts.final.intervals.kinds]
    week = rows.assign(day=places)[places >= 0].groupby(["day", "start", "end"], as_index=False).mean()
    heads = rows.select_dtypes("integer").columns
    week[heads] = np.floor(week[heads] + 0.5).astype(np.int64)
    return week.assign(day=np.array(forecasts.week)[week["day"]])
