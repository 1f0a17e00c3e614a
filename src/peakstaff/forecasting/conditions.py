"""All that is fitted to the recent past besides the daily volume: hours, shape, burstiness, service and patience."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.changes import handle_time_changes, hours_changes, volume_changes
from peakstaff.forecasting.day_totals import daily_volumes
from peakstaff.forecasting.demand import DemandFit, FitOptions, fit_demand, opening_hours, while_open
from peakstaff.forecasting.handle_time import at_latest_pace, handle_time_factors
from peakstaff.forecasting.patience import PatienceFit, fit_patience
from peakstaff.forecasting.peakedness import Peakedness
from peakstaff.forecasting.service import ServiceFit, fit_service
from peakstaff.model.arrays import Flags, Floats, divide
from peakstaff.model.change import Change, outdated
from peakstaff.model.distributions import Distribution
from peakstaff.model.history import History
from peakstaff.model.week import dates_through

Labelled = tuple[str, Distribution | None] | None  # as the config gives it; None to fit
RECENT_DAYS = 182  # with data, behind the shape and the burstiness
SERVICE_DAYS, SERVICE_CUSTOMERS = 91, 300_000  # at most, behind service and patience; at least a week is used


class TooFewDays(InputError):
    """The days known so far do not allow a fit."""


@dataclass(frozen=True, eq=False)
class Conditions:
    demand: DemandFit
    peakedness: Peakedness
    service: Distribution
    patience: Distribution | None
    handle_factors: Floats | None  # by time of day
    in_hours: Floats  # for each weekday, the share of its forecast volume that comes while it is open
    service_fit: ServiceFit | None  # None where the config gives the distribution
    patience_fit: PatienceFit | None
    changes: tuple[Change, ...]  # for which some of the recent days were left out

    @property
    def shares(self) -> Floats:
        """Weekdays by slots: the share of a day's volume that comes in each second."""
        rate = self.demand.rate
        return divide(rate.per_second, rate.slot * rate.per_second.sum(axis=1, keepdims=True)) * self.in_hours[:, None]


def _latest(history: History, origin: np.datetime64, calendar: Calendar) -> History:
    """Without holidays and events, unless that leaves too little."""
    known = history.dates <= origin
    known[: max(known.sum() - RECENT_DAYS, 0)] = False
    ordinary = known.copy()
    ordinary[known] = ~calendar.is_special(history.dates[known])
    same_weekdays = set(history.weekdays[ordinary]) == set(history.weekdays[known])
    return history.select(ordinary if ordinary.sum() >= 14 or same_weekdays else known)


def latest_opening_hours(history: History, options: FitOptions) -> Flags:
    """Weekdays by slots, as they have been since any lasting change."""
    if options.open is None and options.drift:
        dates = dates_through(history.dates[0], history.dates[-1])
        volumes = history.on_dates(daily_volumes(history)[:, None], dates)[:, 0]
        changes = volume_changes(dates, volumes, ~np.isin(dates, history.dates), np.zeros(len(dates), bool))
        history = history.select(~outdated(history.dates, changes + hours_changes(history)))
    return opening_hours(history, options)


def _in_hours(recent: History, demand: DemandFit, options: FitOptions) -> Floats:
    if options.open is not None:
        return demand.rate.open.any(axis=1).astype(float)
    is_open, known = while_open(recent, demand.rate.open), np.isfinite(recent.counts)
    shares = np.zeros(7)
    for weekday in np.unique(recent.weekdays):
        days = recent.weekdays == weekday
        means = divide(np.nansum(recent.counts[days], axis=0), known[days].sum(axis=0))
        shares[weekday] = divide(means @ is_open[days.argmax()], means.sum())
    return shares


def _given_or_fitted(given: Labelled, fit: ServiceFit | PatienceFit | None) -> Distribution | None:
    if given:
        return given[1]
    return fit.distribution if fit else None


def fit_conditions(
    history: History,
    origin: np.datetime64,
    calendar: Calendar,
    service: Labelled,
    patience: Labelled,
    options: FitOptions,
    of_weekdays: Sequence[Change] = (),
) -> Conditions:
    """From the days up to `origin`, without those that a lasting change has outdated.

    `of_weekdays` are the changes in weekdays' volumes that were known by then.
    """
    recent = _latest(history, origin, calendar)
    if len(recent.dates) < 2:
        raise TooFewDays(
            f"{len(recent.dates)} day(s) are known, and a fit needs at least 2: "
            "give more days, or lower `holdout` or `lead`"
        )
    changes = [change for change in of_weekdays if change.since > recent.dates[0]]
    current = recent.select(~outdated(recent.dates, changes))
    changes += hours_changes(current) if options.drift else []
    current = current.select(~outdated(current.dates, changes))
    try:
        demand = fit_demand(current, options)
    except InputError as error:
        raise TooFewDays(str(error)) from None
    newer = np.cumsum(np.nansum(recent.counts, axis=1)[::-1])[::-1]
    age = np.arange(len(newer))[::-1]
    timed = recent.select((age < 7) | ((age < SERVICE_DAYS) & (newer <= SERVICE_CUSTOMERS)))
    at_current_pace = timed
    if options.drift and not service:
        changes += (slower_or_faster := handle_time_changes(timed))
        at_current_pace = at_latest_pace(timed.select(~outdated(timed.dates, slower_or_faster)))
    service_fit = None if service else fit_service(at_current_pace) or fit_service(recent)
    served = _given_or_fitted(service, service_fit)
    if served is None:
        raise TooFewDays("the file has no service times: add, for example, `service: 5min`, or name `columns.duration`")
    patience_fit = None if patience else fit_patience(timed, served.mean)
    waited = _given_or_fitted(patience, patience_fit)
    factors = None if service else handle_time_factors(at_current_pace)
    in_hours = _in_hours(current, demand, options)
    fits = service_fit, patience_fit, tuple(changes)
    return Conditions(demand, demand.peakedness(served), served, waited, factors, in_hours, *fits)
