"""What the latest fit of a history, its forecast and its trials have to tell the reader."""

from collections.abc import Iterator, Sequence

import numpy as np

from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.closed_days import HolidayRecord
from peakstaff.forecasting.conditions import Conditions
from peakstaff.forecasting.day_totals import EXTREME, daily_volumes
from peakstaff.forecasting.rate import open_periods
from peakstaff.forecasting.volume import Volumes
from peakstaff.model.arrays import Dates, Flags
from peakstaff.model.change import Change
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, detail, essential, warning, warning_if
from peakstaff.model.public_holidays import regional_holidays
from peakstaff.model.week import DAY, ONE_DAY, WEEKDAYS, date_of, weekdays_of
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.findings import DailyVolume, Findings, IndexOfDispersion
from peakstaff.planning.demand.ranges import forecast_range
from peakstaff.planning.demand.surges import without_surges

USUAL_DAYS = 56  # the latest, against which a forecast is checked


def _describe_service(conditions: Conditions, findings: Findings) -> None:
    fit = conditions.service_fit
    findings.notices.append(essential("service fitted" if fit else "service assumed", times=conditions.service))
    if fit:
        findings.estimates |= {"mean_service_seconds": fit.mean, "service_scv": fit.scv}
        findings.notices += fit.warnings
        if conditions.handle_factors is not None:
            findings.notices.append(detail("handle time varies", means=fit.mean.value * conditions.handle_factors))


def _describe_patience(conditions: Conditions, findings: Findings) -> None:
    fit, given = conditions.patience_fit, conditions.patience
    if fit:
        findings.estimates["mean_patience_seconds"] = fit.mean
        findings.notices += [fit.source, *fit.warnings]
    else:
        findings.notices.append(essential("patience assumed", times=given) if given else essential("no patience"))


def _describe_changes(changes: Sequence[Change]) -> Iterator[Notice]:
    if new_hours := [change for change in changes if change.kind == "hours"]:
        weekdays = [WEEKDAYS[day] for day in range(7) if any(change.weekday == day for change in new_hours)]
        yield essential("hours changed", since=min(change.since for change in new_hours), weekdays=weekdays)
    for change in changes:
        facts = {"since": change.since, "before": change.before, "after": change.after}
        if change.kind == "handle time":
            yield essential("handle time changed", **facts)
        elif change.kind == "volume" and change.weekday is not None:
            yield essential("weekday changed", weekday=WEEKDAYS[change.weekday], **facts)


def findings_of(conditions: Conditions, outliers: str, staffed: Flags | None) -> Findings:
    """Describe the latest fit. `staffed` are the opening hours, if arrivals outside them wait."""
    findings, fit, peakedness = Findings(), conditions.demand, conditions.peakedness
    _describe_service(conditions, findings)
    _describe_patience(conditions, findings)
    findings.estimates |= {"z": peakedness.z, "arrival_scv": peakedness.arrival_scv}
    findings.estimates |= {f"arrivals_{WEEKDAYS[day].lower()}": daily for day, daily in fit.rate.daily.items()}
    findings.dispersion = [IndexOfDispersion(window, index) for window, index in fit.dispersion.curve.items()]
    findings.unusual_days = [
        (day, outliers == "keep" if day.kind == "surge" else np.datetime64(day.date) in fit.drift.dates)
        for day in fit.outliers
    ]
    notices, dates = findings.notices, fit.drift.dates
    hours = list(map(open_periods, fit.rate.open if staffed is None else staffed))
    notices += _describe_changes(conditions.changes)
    notices += [*fit.warnings, *peakedness.warnings, detail("open", hours=hours)]
    if fit.outliers:
        left_out = sum(not fitted for _, fitted in findings.unusual_days)
        notices.append(detail("unusual days", flagged=len(fit.outliers), left_out=left_out))
    notices.append(detail("shape", days=len(dates), first=dates[0], last=dates[-1]))
    return findings


def check_trials(trials: Sequence[Demand], history: History) -> Iterator[Notice]:
    """Say how busy the held-out days ran, and how many of their arrivals no plan covers."""
    dates = np.concatenate([trial.grid.dates for trial in trials])
    everyone = np.nansum(history.counts[np.isin(history.dates, dates)])
    replayed = sum(trial.actuals.arrivals[trial.grid.is_planned].sum() for trial in trials)
    ordinary = [without_surges(trial) for trial in trials]
    expected = sum(trial.arrivals_where_known[trial.grid.is_planned].sum() for trial in ordinary)
    level = (
        sum(trial.actuals.arrivals[trial.grid.is_planned].sum() for trial in ordinary) / expected if expected else 1.0
    )
    yield warning_if(abs(level - 1) > 0.1 and abs(level - 1) * expected**0.5 > 2, "level of trials", level=level)
    if (missed := everyone - replayed) >= 1:
        unplanned = dates[np.concatenate([trial.grid.by_day(trial.arrivals) for trial in trials]) == 0].tolist()
        share = missed / everyone
        yield warning_if(share > 0.02, "trials while closed", count=missed, share=share, unplanned=unplanned)


def check_holidays(final: Demand, record: HolidayRecord) -> Iterator[Notice]:
    """Warn of a coming holiday that the history lacks, if others were closed: only the planner knows if it will be."""
    dates = final.grid.dates[np.isin(weekdays_of(final.grid.dates), final.grid.open_weekdays)]
    for date, name, is_closed in zip(dates, record.calendar.names(dates), record.closes(dates), strict=True):
        is_new = name and not len(record.of_holiday(name)) and str(date) not in record.calendar.events
        if is_new and record.were_closed.any():
            closed, seen = int(record.were_closed.sum()), len(record.dates)
            kind = "new holiday closed" if is_closed else "new holiday open"
            yield warning(kind, name=name, date=str(date), closed=closed, seen=seen)


def check_level(history: DailyVolume, forecast: DailyVolume) -> Iterator[Notice]:
    """Warn if the forecast is over twice the usual of the last weeks: only the planner knows whether that will last."""
    is_recent = (history.dates > history.dates[-1] - USUAL_DAYS * ONE_DAY) & (history.arrivals > 0)
    if is_recent.any() and forecast.arrivals.any():
        usual = np.median(history.arrivals[is_recent])
        if (ratio := np.median(forecast.arrivals[forecast.arrivals > 0]) / usual) > EXTREME:
            yield warning("new level", ratio=float(ratio), weeks=USUAL_DAYS // 7)


def suggest_region(country: str, planned: Dates) -> Iterator[Notice]:
    """Suggest naming a region. It is a warning if most regions have a further holiday among the planned dates."""
    regions = regional_holidays(country, range(date_of(planned[0]).year, date_of(planned[-1]).year + 1))
    affected = [dates for dates in regions.values() if dates.intersection(planned.astype(str))]
    if regions:
        notice = warning if len(affected) > len(regions) / 2 else essential
        yield notice("holidays by region", country=country, regions=list(regions))


def describe_forecast(
    findings: Findings,
    final: Demand,
    rehearsals: Sequence[Demand],
    volumes: Volumes,
    calendar: Calendar,
    history: History,
) -> None:
    """Add the final forecast to the findings. `history` has the arrivals in opening hours, as the forecast does."""
    dates, daily = final.grid.dates, final.grid.by_day(final.arrivals)
    parts = [*volumes.parts, *(["holidays"] if calendar.holidays else [])]
    findings.notices.append(detail("planned dates", first=dates[0], last=dates[-1], parts=parts))
    for date, name, factor, arrivals in zip(dates, calendar.names(dates), calendar.factors(dates), daily, strict=True):
        if factor != 1:
            findings.special_days[str(date)] = detail("event" if factor else "closed by event", change=factor - 1)
        elif name:
            findings.special_days[str(date)] = detail("holiday" if arrivals else "closed holiday", name=name)
    if findings.special_days:
        findings.notices.append(detail("special dates", days=findings.special_days))
    if unused := [date for date in calendar.events if not history.dates[0] <= np.datetime64(date) <= dates[-1]]:
        findings.notices.append(warning("unused events", count=len(unused), first=unused[0]))
    index = {point.window: point.index.value for point in findings.dispersion}
    findings.history = DailyVolume(history.dates, daily_volumes(history))
    findings.forecast = DailyVolume(dates, daily, forecast_range(final, rehearsals, min(index[DAY], 3), daily=True))
    if not calendar.events:
        findings.notices += check_level(findings.history, findings.forecast)
