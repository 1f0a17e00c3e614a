"""The offered load of chat, of which an agent holds several at once, and of work that may wait, such as email."""

from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY
from peakstaff.planning.demand.demand import Channel, Demand
from peakstaff.planning.demand.settings import ChannelSettings

SPREAD_OVER = 0.5  # of the time that work may wait


def paced_load(demand: Demand, window: float) -> Floats:
    """The servers that do, at an even pace, the work of the latest `window` open seconds and of closed time between."""
    is_staffed = demand.grid.is_staffed
    lengths, work = demand.grid.intervals.lengths * is_staffed, demand.work / demand.channel.concurrency
    if not lengths.any():
        return np.zeros(len(work))
    window = min(max(window, lengths.max()), lengths.sum())
    # The rows are laid out twice, so that the first day has the end of the last before it.
    open_time, arrived_work = (np.append(0, np.cumsum(np.tile(values, 2))) for values in (lengths, work))
    ends, is_edge = open_time[-len(work) :], np.append(True, np.tile(is_staffed, 2))
    until_end, until_start = (
        np.interp(times, open_time[is_edge], arrived_work[is_edge]) for times in (ends, ends - window)
    )
    return is_staffed * (until_end - until_start) / window


def in_channel(demand: Demand, settings: ChannelSettings, *, is_deferred: bool) -> Demand:
    """Give a demand its channel, and turn its offered load from customers in service into servers."""
    channel = Channel(settings.concurrency, is_deferred, settings.counts_closed_hours)
    if not is_deferred:
        return replace(demand, offered_load=demand.offered_load / settings.concurrency, channel=channel)
    demand, grid = replace(demand, channel=replace(channel, stay_after_closing=0.0)), demand.grid
    open_share = float(grid.intervals.lengths @ grid.is_staffed) / (DAY * len(grid.day_names))
    window = SPREAD_OVER * settings.may_wait * (open_share if settings.counts_closed_hours else 1.0)
    return replace(demand, offered_load=paced_load(demand, window))
