"""Expected demand from past arrivals. The held-out days' counts reach only its findings, never the plan."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting import DemandFit, FitOptions, fit_demand, fit_patience, fit_service
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.distributions import Distribution
from peakstaff.model.week import MINUTE, WEEKDAYS, clock, span, weekdays_of
from peakstaff.planning.expected_demand import Days, ExpectedDemand, Intervals
from peakstaff.planning.findings import DailyVolume, Findings, IndexOfDispersion, UnusualDay
from peakstaff.planning.replay import MOST_CUSTOMERS
from peakstaff.reading.history import History

Labelled = tuple[str, Distribution | None] | None  # as the config gives it; None to fit
FOLDS = 8


def _service(training: History, given: Labelled, findings: Findings) -> Distribution:
    if given and given[1]:
        findings.notes.append(f"Service times are {given[0]}, as the config says.")
        return given[1]
    fit = fit_service(training)
    if fit is None:
        raise InputError(
            'the file has no service times: add, for example, `service: "LN(5min, 1)"`, or name `columns.duration`'
        )
    family = type(fit.distribution).__name__.lower()
    findings.notes.append(f"Service times fitted: {family}, mean {span(fit.mean.value)}, scv {fit.scv.value:.3g}.")
    findings.estimates |= {"mean_service_seconds": fit.mean, "service_scv": fit.scv}
    findings.warnings += fit.warnings
    return fit.distribution


def _patience(training: History, given: Labelled, findings: Findings) -> Distribution | None:
    if given:
        findings.notes.append(f"Patience is {given[0]}, as the config says.")
        return given[1]
    fit = fit_patience(training)
    if fit is None:
        findings.notes.append("Nobody is assumed to give up waiting; set `patience` if they do.")
        return None
    findings.notes.append(f"Patience fitted from {fit.abandoned:,} who gave up: mean {span(fit.mean.value)}.")
    findings.estimates["mean_patience_seconds"] = fit.mean
    findings.warnings += fit.warnings
    return fit.distribution


def _opening_hours(fit: DemandFit) -> str:
    days: dict[str, list[str]] = {}
    for weekday, name in enumerate(WEEKDAYS):
        hours = " and ".join(f"{clock(start)}-{clock(end)}" for start, end in fit.rate.hours(weekday))
        days.setdefault(hours or "closed", []).append(name[:3])
    return "; ".join(f"{', '.join(names)} {hours}" for hours, names in days.items())


def _describe(fit: DemandFit, service: Distribution, findings: Findings) -> float:
    """Add the fit of arrivals to the findings, and return its peakedness."""
    peakedness = fit.peakedness(service)
    findings.warnings += [*fit.warnings, *peakedness.warnings]
    findings.estimates |= {"z": peakedness.z, "arrival_scv": peakedness.arrival_scv}
    findings.estimates |= {f"arrivals_{WEEKDAYS[day].lower()}": daily for day, daily in fit.rate.daily.items()}
    findings.dispersion = [IndexOfDispersion(window, index) for window, index in fit.dispersion.curve.items()]
    findings.training_volume = DailyVolume(fit.drift.dates, fit.drift.observed, fit.drift.expected)
    if fit.drift.found:
        basis = "all the" if math.isinf(fit.drift.memory) else f"the last {fit.drift.memory:g}"
        findings.notes.append(f"Volume drifts; the plan is for the level of {basis} training days.")
    findings.notes.append(f"Open: {_opening_hours(fit)}.")
    findings.unusual_days = [
        UnusualDay(
            date=str(outlier.date),
            kind=outlier.kind if outlier.start is None else f"{outlier.kind} at {clock(outlier.start)}",
            arrivals=outlier.arrivals,
            usual=round(outlier.usual),
            fitted=np.datetime64(outlier.date) in fit.drift.dates,
        )
        for outlier in fit.outliers
    ]
    if fit.outliers:
        left_out = sum(not day.fitted for day in findings.unusual_days)
        findings.notes.append(f"{len(fit.outliers)} unusual day(s) flagged, {left_out} left out of the fit.")
    return peakedness.z.value


def _days(history: History, wanted: Flags, counted: Flags, findings: Findings) -> Days:
    """The latest of the wanted days that one replay can hold."""
    totals = np.where(wanted, np.nansum(history.counts, axis=1), 0)
    fits = wanted & (np.cumsum(totals[::-1])[::-1] <= MOST_CUSTOMERS)
    if not (fits & counted).any():
        raise InputError(f"a replay holds at most {MOST_CUSTOMERS:,} arrivals, and one day has more: split the centre")
    if (fits != wanted).any():
        findings.notes.append(f"Only the last {fits.sum()} of {wanted.sum()} days fit in a replay.")
    return Days(history.dates[fits], history.weekdays[fits], counted[fits], np.cumsum(counted[fits]) - 1)


def _foreseen_loads(fit: DemandFit, days: Days, intervals: Intervals, service: Distribution, ahead: float) -> Floats:
    """Each training day's load as a plan would have seen it: from other days, at the level known beforehand.

    A rate fitted with a day in it fits that day too well, and calibrating on it would understaff the future.
    """
    weekdays = weekdays_of(fit.drift.dates)
    fold = np.zeros(len(weekdays), int)
    for weekday in range(7):  # a weekday seen only once cannot be left out
        seen = np.count_nonzero(weekdays == weekday)
        fold[weekdays == weekday] = np.arange(seen) % FOLDS if seen > 1 else FOLDS
    loads = np.zeros((FOLDS + 1, len(intervals.kinds)))
    for left_out in {*fold, FOLDS}:
        rate = fit.rate_from(fold != left_out) if left_out < FOLDS else fit.rate
        loads[left_out] = intervals.mean_load(rate.per_second, service)
    place = np.minimum(np.searchsorted(fit.drift.dates, days.dates), len(fold) - 1)
    day, row = days.segments(intervals)
    return loads[np.where(days.counted, fold[place], FOLDS)[day], row] * fit.drift.foreseen(ahead)[place][day]


def _check_held_out(held_out: History, training: History, fit: DemandFit, any_open: bool, findings: Findings) -> None:
    """Demand that the plan does not cover must not vanish from the backtest unremarked."""
    unseen = ", ".join(WEEKDAYS[day] for day in sorted(set(held_out.weekdays) - set(training.weekdays)))
    cause = f"{unseen} occurs only in the held-out days and has no plan: set `holdout: 0`, give more weeks, or "
    cause += "set `forecast: true` if the file is one"
    if not any_open:
        raise InputError(cause if unseen else "every held-out day is closed: check `open`, or raise `holdout`")
    closed = ~np.repeat(fit.rate.open, fit.rate.slot // held_out.slot, axis=1)[held_out.weekdays]
    planned = np.repeat(fit.rate.per_second, fit.rate.slot // held_out.slot, axis=1)[held_out.weekdays] * held_out.slot
    expected = (planned * np.isfinite(held_out.counts)).sum(axis=1)
    came, opens = np.nansum(held_out.counts * ~closed, axis=1), expected > 0
    findings.held_out_volume = DailyVolume(held_out.dates[opens], came[opens] / expected[opens])
    level = came.sum() / expected.sum()
    findings.remark(f"The held-out days ran at {level:.0%} of the planned volume.", serious=abs(level - 1) > 0.1)
    if missed := np.nansum(held_out.counts[closed]):
        share = missed / np.nansum(held_out.counts)
        note = f"{missed:,.0f} held-out arrivals ({share:.2%}) came in closed hours and are not replayed."
        findings.remark(f"{note} {cause}." if unseen else note, serious=bool(share > 0.02))


def demand_of_history(
    history: History,
    service: Labelled,
    patience: Labelled,
    holdout: float,
    interval: float | None,
    settings: dict[str, Any],
) -> ExpectedDemand:
    """`settings` are those of FitOptions, or None for a default."""
    training, held_out = history.split(holdout)
    # The plan is judged until the last held-out day, so that is how far ahead its level should hold.
    ahead = max(FitOptions.days_ahead, float((history.dates[-1] - training.dates[-1]).astype(int)))
    options = replace(FitOptions(**settings), days_ahead=settings["days_ahead"] or ahead)
    findings = Findings()
    served, waited = _service(training, service, findings), _patience(training, patience, findings)
    fit = fit_demand(training, options)
    z = _describe(fit, served, findings)
    if interval is None:
        interval = fit.rate.slot * math.ceil(30 * MINUTE / fit.rate.slot)
    intervals = Intervals.cut([list(fit.rate.hours(weekday)) for weekday in range(7)], interval)

    opens = np.isin(history.weekdays, intervals.kinds)
    trains = np.isin(history.dates, training.dates)
    trained_on = _days(history, opens & trains, np.isin(history.dates, fit.drift.dates), findings)
    tried = opens & ~trains
    if holdout:
        _check_held_out(held_out, training, fit, bool(tried.any()), findings)
        eve = np.roll(tried, -1) & opens & trains
        trial, basis = _days(history, tried | eve, tried, findings), "held-out days"
    else:
        trial, basis = trained_on, "training days"
        findings.warnings.append(
            "No days are held out, so the backtest replays the training days and flatters the plan."
        )
    findings.notes.append(f"Fitted on {len(fit.drift.dates):,} days, {fit.drift.dates[0]} to {fit.drift.dates[-1]}.")
    rows = np.ones(len(intervals.kinds))
    return ExpectedDemand(
        day_names=WEEKDAYS,
        intervals=intervals,
        per_second=fit.rate.per_second,
        load=intervals.mean_load(fit.rate.per_second, served),
        z=z * rows,
        mean_service=served.mean * rows,
        arrival_scv=None,
        service=served,
        patience=waited,
        training=trained_on,
        training_load=_foreseen_loads(fit, trained_on, intervals, served, options.days_ahead),
        trial=trial,
        basis=basis,
        findings=findings,
    )
