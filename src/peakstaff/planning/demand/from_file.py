"""A queue's forecasts from what a planner's file held, whether a history or a forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.conditions import fit_conditions, latest_opening_hours
from peakstaff.forecasting.opening_hours import given_hours
from peakstaff.model.arrays import Flags
from peakstaff.model.day import Day
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.notice import essential
from peakstaff.model.week import MINUTE
from peakstaff.planning.demand.channels import in_channel
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.from_forecast import forecasts_of_forecast
from peakstaff.planning.demand.from_history import forecasts_of_history
from peakstaff.planning.demand.history_findings import suggest_region
from peakstaff.planning.demand.settings import ChannelSettings, ForecastSettings
from peakstaff.planning.demand.siblings import Siblings, fit_options, history_to_fit
from peakstaff.reading import Reading


def _staffed_within(hours: str | Mapping[str, str], demand: Demand) -> Demand:
    """Staff only the rows within opening hours. A forecast for every day has Monday's hours."""
    grid = demand.grid
    weekdays = np.array([Day.named(name).weekday or 0 for name in grid.day_names])[grid.intervals.day_types]
    minutes = (grid.intervals.starts // MINUTE).astype(np.int64)
    return replace(demand, grid=replace(grid, is_staffed=given_hours(hours, MINUTE)[weekdays, minutes]))


def _from_forecast(forecast: Forecast, settings: ForecastSettings) -> tuple[Forecasts, bool]:
    """The forecasts, and whether their work is deferred."""
    if settings.holidays or settings.horizon.lead:
        raise InputError("a forecast has its own dates and volumes: remove `holidays` and `lead`, or use `events`")
    forecasts = forecasts_of_forecast(forecast, settings)
    is_deferred = settings.channel.defers(forecasts.final.service.distribution, forecasts.final.patience)
    if settings.open is None:
        return forecasts, is_deferred
    if not is_deferred:
        raise InputError("a forecast is open wherever it has volume: remove `open`")
    return forecasts.map(partial(_staffed_within, settings.open)), True


def _hours_for_deferred_work(
    history: History, calendar: Calendar, settings: ForecastSettings, siblings: Siblings | None
) -> Flags | None:
    """The hours in which a queue's work is done, as weekdays by slots. None if its work is not deferred."""
    if not settings.channel.may_wait:
        return None
    history, options = history_to_fit(history, siblings, history.dates[-1]), fit_options(settings)
    conditions = fit_conditions(history, history.dates[-1], calendar, settings.service, settings.patience, options)
    if not settings.channel.defers(conditions.service, conditions.patience):
        return None
    if siblings and siblings.live_hours is not None and not settings.open:
        return siblings.live_hours
    return latest_opening_hours(history, options)


def _from_history(history: History, settings: ForecastSettings, siblings: Siblings | None) -> tuple[Forecasts, bool]:
    """The forecasts, and whether their work is deferred. Such work is forecast round the clock."""
    if settings.arrival_scv is not None:
        raise InputError("a history's burstiness is measured: remove `arrival_scv`, or set `forecast: true`")
    last_planned = settings.horizon.at(history.dates[-1]).dates[-1]
    calendar = Calendar.of(settings.holidays, settings.events, history.dates[0], last_planned)
    staffed_hours = _hours_for_deferred_work(history, calendar, settings, siblings)
    if staffed_hours is not None:
        settings = replace(settings, open="always")
    forecasts = forecasts_of_history(history, calendar, settings, siblings, staffed_hours)
    if isinstance(settings.holidays, str):
        forecasts.findings.notices += suggest_region(settings.holidays, forecasts.final.grid.dates)
    return forecasts, staffed_hours is not None


def forecast_queue(
    queue: str,
    reading: Reading,
    settings: ForecastSettings,
    all_queues: Sequence[tuple[Reading, ChannelSettings]] = (),
) -> Forecasts:
    """Forecast one queue. In a plan with named queues, `all_queues` has the reading and the channel of each."""
    content, account, channel = reading.content, reading.account, settings.channel
    histories = [(other.content, kind) for other, kind in all_queues if isinstance(other.content, History)]
    try:
        if isinstance(content, Forecast):
            forecasts, is_deferred = _from_forecast(content, settings)
        else:
            assert isinstance(content, History)
            siblings = Siblings.of(histories, settings) if histories else None
            history = siblings.with_quiet_days(content) if siblings else content
            forecasts, is_deferred = _from_history(history, settings, siblings)
    except InputError as error:
        where = f"the queue {queue!r} in {account.file}" if queue else account.file
        raise InputError(f"{where}: {error}") from None

    findings = forecasts.findings
    findings.notices[:0] = account.notices
    findings.other_queues = account.queue_rows
    if len(account.queue_work) > 1 and not account.is_of_named_queues:
        findings.queue_work = account.queue_work
    if channel.concurrency > 1:
        findings.notices.append(essential("concurrency", chats=channel.concurrency))
    forecasts = forecasts.map(partial(in_channel, settings=channel, is_deferred=is_deferred))
    if is_deferred and not forecasts.final.grid.is_staffed.all():
        kind = "closed hours count" if channel.counts_closed_hours else "closed hours skipped"
        findings.notices.append(essential(kind))
    return forecasts
