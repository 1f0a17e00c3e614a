"""What the forecast of one of several queues takes from the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakstaff.forecasting.demand import opening_hours
from peakstaff.model.history import History
from peakstaff.planning.demand.channels import Channel
from peakstaff.planning.demand.from_history import Settings


def among_queues(
    history: History, settings: Settings, queues: Sequence[tuple[History, Channel]]
) -> tuple[History, Settings]:
    """`queues` are all of them, this one too.

    They share their dates. A small one borrows from all of its own channel. Email is worked while the others are open.
    """
    dates, channel = np.unique(np.concatenate([each.dates for each, _ in queues])), settings.channel
    if history.log:  # a day on which only the others had arrivals is not a day without data
        history = history.with_empty_days(np.setdiff1d(dates[dates > history.dates[0]], history.dates))
    alike = [
        each
        for each, own in queues
        if (own.concurrency, bool(own.may_wait)) == (channel.concurrency, bool(channel.may_wait))
    ]
    settings = replace(settings, dates=dates, donor=History.together(alike) if len(alike) > 1 else None)
    live = [each for each, own in queues if not own.may_wait]
    if channel.may_wait and live:
        settings = replace(settings, staffed=opening_hours(History.together(live), settings.fit))
    return history, settings
