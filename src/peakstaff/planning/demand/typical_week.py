"""A forecast's rows as a table, and the typical week that they make. Times are in seconds from midnight."""

import numpy as np
import pandas as pd

from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.forecasts import Forecasts


def demand_rows(demand: Demand, volume: float) -> pd.DataFrame:
    """The `day`, `start`, `end` and `arrivals` of every row. `volume` multiplies the arrivals."""
    intervals = demand.grid.intervals
    times = {"day": demand.grid.row_day_names, "start": intervals.starts, "end": intervals.ends}
    return pd.DataFrame(times | {"arrivals": volume * demand.arrivals})


def typical_week(forecasts: Forecasts, rows: pd.DataFrame) -> pd.DataFrame:
    """Average a table of the final forecast's rows over the dates of each weekday. Head counts stay whole."""
    places = forecasts.place_in_week[forecasts.final.grid.intervals.day_types]
    week = rows.assign(day=places)[places >= 0].groupby(["day", "start", "end"], as_index=False).mean()
    head_counts = rows.select_dtypes("integer").columns
    week[head_counts] = np.floor(week[head_counts] + 0.5).astype(np.int64)
    return week.assign(day=np.array(forecasts.week)[week["day"]])
