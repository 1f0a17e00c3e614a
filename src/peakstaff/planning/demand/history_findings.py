"""What the latest fit of a history, and its trials, have to tell the reader."""

from collections.abc import Sequence

import numpy as np

from peakstaff.forecasting import DemandFit
from peakstaff.forecasting.conditions import Conditions
from peakstaff.model.history import History
from peakstaff.model.week import DAY, WEEKDAYS, clock, span, weekdays_of
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.demand.findings import Findings, IndexOfDispersion, UnusualDay
from peakstaff.planning.wording import assumed_patience, times_in_words


def _opening_hours(fit: DemandFit) -> str:
    days: dict[str, list[str]] = {}
    for weekday, name in enumerate(WEEKDAYS):
        hours = " and ".join(f"{clock(start)}-{clock(end)}" for start, end in fit.rate.hours(weekday))
        days.setdefault(hours or "closed", []).append(name[:3])
    return "; ".join(f"{', '.join(names)} {hours}" for hours, names in days.items())


def _describe_service(conditions: Conditions, findings: Findings) -> None:
    fit = conditions.service_fit
    if fit is None:
        findings.notes.append(f"Assumed from `service`: service times {times_in_words(conditions.service)}.")
        return
    findings.notes.append(f"Fitted from the file: service times {times_in_words(fit.distribution)}.")
    findings.estimates |= {"mean_service_seconds": fit.mean, "service_scv": fit.scv}
    findings.warnings += fit.warnings
    if conditions.handle_factors is not None:
        means = fit.mean.value * conditions.handle_factors
        shortest, longest = (
            f"{span(means[place])} at {clock(place * DAY / len(means))}" for place in (means.argmin(), means.argmax())
        )
        findings.notes.append(f"Handle time varies through the day, from {shortest} to {longest}.")


def _describe_patience(conditions: Conditions, findings: Findings) -> None:
    fit = conditions.patience_fit
    if fit is None:
        findings.notes.append(assumed_patience(conditions.patience))
    else:
        findings.notes.append(f"Patience fitted from {fit.abandoned:,} who gave up: mean {span(fit.mean.value)}.")
        findings.estimates["mean_patience_seconds"] = fit.mean
        findings.warnings += fit.warnings


def findings_of(conditions: Conditions, outliers: str) -> Findings:
    findings, fit, peakedness = Findings(), conditions.demand, conditions.peakedness
    _describe_service(conditions, findings)
    _describe_patience(conditions, findings)
    findings.warnings += [*fit.warnings, *peakedness.warnings]
    findings.estimates |= {"z": peakedness.z, "arrival_scv": peakedness.arrival_scv}
    findings.estimates |= {f"arrivals_{WEEKDAYS[day].lower()}": daily for day, daily in fit.rate.daily.items()}
    findings.dispersion = [IndexOfDispersion(window, index) for window, index in fit.dispersion.curve.items()]
    findings.notes.append(f"Open: {_opening_hours(fit)}.")
    findings.unusual_days = [
        UnusualDay(
            date=str(outlier.date),
            kind=outlier.kind if outlier.start is None else f"{outlier.kind} at {clock(outlier.start)}",
            arrivals=outlier.arrivals,
            usual=round(outlier.usual),
            fitted=outliers == "keep" if outlier.kind == "surge" else np.datetime64(outlier.date) in fit.drift.dates,
        )
        for outlier in fit.outliers
    ]
    if fit.outliers:
        left_out = sum(not day.fitted for day in findings.unusual_days)
        findings.notes.append(f"{len(fit.outliers)} unusual day(s) or hour(s) flagged, {left_out} left out of the fit.")
    first, last = fit.drift.dates[[0, -1]]
    findings.notes.append(f"The shape of each weekday comes from {len(fit.drift.dates):,} days, {first} to {last}.")
    return findings


def arrivals_in_rows(demand: ExpectedDemand, history: History) -> np.ndarray:
    """What really came in each row. NaN where the history lacks the day, or any part of the interval."""
    dates = np.array(demand.day_names, "datetime64[D]")
    counts = np.full((len(dates), history.counts.shape[1]), np.nan)
    counts[np.isin(dates, history.dates)] = history.counts[np.isin(history.dates, dates)]
    unknown = demand.intervals.integral(np.isnan(counts).astype(float)) > 1e-6
    return np.where(unknown, np.nan, demand.intervals.integral(np.nan_to_num(counts) / history.slot))


def check_trials(trials: Sequence[ExpectedDemand], history: History, findings: Findings) -> None:
    """Demand that the plans do not cover must not vanish from the backtest unremarked."""
    dates = np.concatenate([trial.days.dates[trial.days.counted] for trial in trials])
    came = np.nansum(history.counts[np.isin(history.dates, dates)])
    rows = [(arrivals_in_rows(trial, history)[trial.planned], trial.arrivals[trial.planned]) for trial in trials]
    actual, expected = (np.concatenate(parts) for parts in zip(*rows, strict=True))
    level = np.nansum(actual) / expected[np.isfinite(actual)].sum()
    findings.remark(f"The held-out days ran at {level:.0%} of the planned volume.", serious=bool(abs(level - 1) > 0.1))
    if (missed := came - np.nansum(actual)) >= 1:
        note = f"{missed:,.0f} held-out arrivals ({missed / came:.2%}) came in closed hours and are not replayed."
        unplanned = np.concatenate([trial.by_day(trial.arrivals) for trial in trials]) == 0
        if unplanned.any():
            first = f"{WEEKDAYS[weekdays_of(dates[unplanned])[0]]} {dates[unplanned][0]}"
            note += f" {unplanned.sum()} of the days had no plan, the first being {first}."
        findings.remark(note, serious=bool(missed / came > 0.02))
