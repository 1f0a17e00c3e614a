"""What one method delivered to one queue on the trial days."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from peakstaff.analysis.intervals import Estimate


@dataclass(frozen=True, eq=False)
class Score:
    """The hours of a group that serves several queues are shared out among them by their work."""

    row: dict[str, Any]  # of backtest.csv
    days: pd.DataFrame  # the rows of backtest_days.csv, and each day's `weight` in the target's measure
    by_time: pd.DataFrame  # for each interval of the day: `start`, `end`, `achieved`, and its sums `above` and `below`
    rostered_hours: float = math.nan  # paid on a mean day, without overtime
    mean_miss: float = math.nan  # the mean distance of a whole plan's result from the target
    without_surges: "Score | None" = None

    @property
    def achieved(self) -> Estimate:
        return Estimate(self.row["achieved"], self.row["low"], self.row["high"])

    @property
    def overtime_hours(self) -> float:
        """The hours worked past closing on a mean day. The row's `staff_hours` include them."""
        return float(self.row["overtime_hours"])

    @property
    def paid_hours(self) -> float:
        """The hours paid on a mean day, overtime included."""
        return self.rostered_hours + self.overtime_hours

    @property
    def ordinary(self) -> "Score":
        """The score of the days that were not surges."""
        return self.without_surges or self

    def _changed(self, change: Callable[["Score"], "Score"]) -> "Score":
        return replace(change(self), without_surges=self.without_surges and change(self.without_surges))

    def renamed(self, method: str) -> "Score":
        return self._changed(
            lambda score: replace(score, row=score.row | {"method": method}, days=score.days.assign(method=method))
        )

    def with_rostered_hours(self, hours: float) -> "Score":
        return self._changed(lambda score: replace(score, rostered_hours=hours))

    def with_hours_at_target(self, hours: float) -> "Score":
        return self._changed(lambda score: replace(score, row=score.row | {"hours_at_target": hours}))
