"""Expected demand from what a planner's file held, whether a history or a forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.conditions import fit_conditions
from peakstaff.forecasting.demand import opening_hours
from peakstaff.forecasting.opening_hours import given_hours
from peakstaff.model.day import Day
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.notice import essential
from peakstaff.model.week import MINUTE
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.demand.from_forecast import forecasts_of_file
from peakstaff.planning.demand.from_history import FEWEST_ARRIVALS, Settings, forecasts_of_history
from peakstaff.planning.demand.history_findings import suggest_region
from peakstaff.reading import Reading

DEFERRED_EVE = 7  # days


def _staffed_within(hours: str | Mapping[str, str], demand: ExpectedDemand) -> ExpectedDemand:
    """A forecast for every day has Monday's hours."""
    weekdays = np.array([Day.named(name).weekday or 0 for name in demand.day_names])
    minutes = (demand.intervals.starts // MINUTE).astype(np.int64)
    return replace(demand, staffed=given_hours(hours, MINUTE)[weekdays[demand.intervals.kinds], minutes])


def _of_forecast(
    content: Forecast, settings: Settings, arrival_scv: float | None, events: Mapping[str, float]
) -> Forecasts:
    forecasts = forecasts_of_file(content, settings.service, settings.patience, settings.interval, arrival_scv, events)
    if settings.fit.open is None:
        return forecasts
    if not settings.channel.defers(forecasts.final.service, forecasts.final.patience):
        raise InputError("a forecast is open wherever it has volume: remove `open`")
    return forecasts.with_each(partial(_staffed_within, settings.fit.open))


def _of_history(history: History, settings: Settings, calendar: Calendar) -> Forecasts:
    """Work that can wait is forecast round the clock, and staffed only in the opening hours."""
    if settings.channel.may_wait:
        known = settings.donor if settings.donor and np.nansum(history.counts) < FEWEST_ARRIVALS else history
        conditions = fit_conditions(known, known.dates[-1], calendar, settings.service, settings.patience, settings.fit)
        if settings.channel.defers(conditions.service, conditions.patience):
            staffed = (
                opening_hours(known, settings.fit)
                if settings.staffed is None or settings.fit.open
                else settings.staffed
            )
            always = replace(settings.fit, open="always")
            return forecasts_of_history(
                history, calendar, replace(settings, fit=always, staffed=staffed, eve=DEFERRED_EVE)
            )
    return forecasts_of_history(history, calendar, replace(settings, staffed=None))


def forecasts_of(
    reading: Reading,
    settings: Settings,
    arrival_scv: float | None,
    holidays: str | Sequence[str] | None,
    events: Mapping[str, float],
) -> Forecasts:
    """Their notices start with those of the reading."""
    content = reading.content
    try:
        if isinstance(content, Forecast):
            if holidays or settings.horizon.lead:
                raise InputError(
                    "a forecast has its own dates and volumes: remove `holidays` and `lead`, or use `events`"
                )
            forecasts = _of_forecast(content, settings, arrival_scv, events)
            is_deferred = settings.channel.defers(forecasts.final.service, forecasts.final.patience)
        else:
            assert isinstance(content, History)
            if arrival_scv is not None:
                raise InputError("a history's burstiness is measured: remove `arrival_scv`, or set `forecast: true`")
            calendar = Calendar.of(holidays, events, content.dates[0], settings.horizon.at(content.dates[-1]).dates[-1])
            forecasts = _of_history(content, settings, calendar)
            is_deferred = forecasts.final.staffed is not None
            if isinstance(holidays, str):
                forecasts.findings.notices += suggest_region(holidays, forecasts.final.dates)
    except InputError as error:
        raise InputError(f"{reading.account.file}: {error}") from None
    findings, channel = forecasts.findings, settings.channel
    findings.notices[:0] = reading.account.notices
    findings.other_queues = reading.account.queue_rows
    if len(reading.account.queue_work) > 1 and not reading.account.is_of_named_queues:
        findings.queue_work = reading.account.queue_work
    if channel.concurrency > 1:
        findings.notices.append(essential("concurrency", chats=channel.concurrency))
    if is_deferred:
        findings.notices.append(
            essential("closed hours count" if channel.counts_closed_hours else "closed hours skipped")
        )
    return forecasts.with_each(partial(channel.applied, is_deferred=is_deferred))
