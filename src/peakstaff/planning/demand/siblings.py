"""What the forecast of one queue takes from the other queues of its plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakstaff.forecasting import FitOptions
from peakstaff.forecasting.conditions import latest_opening_hours
from peakstaff.model.arrays import Dates, Flags
from peakstaff.model.history import History
from peakstaff.planning.demand.settings import ChannelSettings, ForecastSettings

FEWEST_ARRIVALS = 200  # for a queue's hours, shape, burstiness and times to be fitted from its own history


def fit_options(settings: ForecastSettings) -> FitOptions:
    return FitOptions(settings.open, settings.outliers, settings.drift)


@dataclass(frozen=True, eq=False)
class Siblings:
    """All the queues of a plan, as one of them sees them."""

    dates: Dates  # of all queues, so that their plans start on the same days
    alike: History | None  # all queues of the same channel together, if there are several
    live_hours: Flags | None  # weekdays by slots: when the queues that cannot wait are open, and so email is worked

    @classmethod
    def of(cls, queues: Sequence[tuple[History, ChannelSettings]], settings: ForecastSettings) -> "Siblings":
        """`queues` are all of the plan's, and `settings` belong to the one that looks at them."""
        alike = [history for history, channel in queues if channel.is_like(settings.channel)]
        live = [history for history, channel in queues if not channel.may_wait]
        follows_live_queues = settings.channel.may_wait and live
        return cls(
            np.unique(np.concatenate([history.dates for history, _ in queues])),
            History.together(alike) if len(alike) > 1 else None,
            latest_opening_hours(History.together(live), fit_options(settings)) if follows_live_queues else None,
        )

    def with_quiet_days(self, history: History) -> History:
        """Add to a log the days on which only other queues had arrivals, since those days do not lack data."""
        if not history.log:
            return history
        return history.with_empty_days(np.setdiff1d(self.dates[self.dates > history.dates[0]], history.dates))


def history_to_fit(history: History, siblings: Siblings | None, last_known: np.datetime64) -> History:
    """The queue's history, or while that has too few arrivals, the history of all queues like it."""
    is_sparse = np.nansum(history.counts[history.dates <= last_known]) < FEWEST_ARRIVALS
    return siblings.alike if siblings and siblings.alike and is_sparse else history
