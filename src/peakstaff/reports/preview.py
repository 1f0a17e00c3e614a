"""What a plan would read, for `peakstaff read`."""

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, divide
from peakstaff.model.day import Day
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History, Log
from peakstaff.model.notation import counted
from peakstaff.model.reported import Reported
from peakstaff.model.roster import Roster
from peakstaff.model.week import DAY, HOUR, MINUTE, WEEKDAYS, clock, span
from peakstaff.reading import Reading
from peakstaff.reports.wording.notices import notes_among, warnings_among

HALF_HOUR = 30 * MINUTE
MOST_WEEKS = 8
MOST_QUEUES = 8
BAR = 40  # characters


def _of_history(history: History) -> pd.DataFrame:
    width = HALF_HOUR if HALF_HOUR % history.slot == 0 else history.slot
    parts = history.counts.reshape(len(history.dates), DAY // width, -1)
    arrivals = np.where(np.isnan(parts).all(axis=2), np.nan, np.nansum(parts, axis=2))
    served, work = history.service_totals(width)
    busy = np.flatnonzero(np.nansum(arrivals, axis=0))
    shown = np.arange(busy[0], busy[-1] + 1)
    return pd.DataFrame(
        {
            "date": np.repeat(history.dates.astype(str), len(shown)),
            "start": np.tile(shown * width, len(history.dates)),
            "arrivals": arrivals[:, shown].ravel(),
            "handle_time": np.where(served > 0, divide(work, served), np.nan)[:, shown].ravel(),
            "abandoned": np.where(np.isnan(arrivals), np.nan, history.abandoned_totals(width))[:, shown].ravel(),
        }
    )


def _of_forecast(forecast: Forecast) -> pd.DataFrame:
    rows = forecast.intervals.astype({"start": float, "end": float, "arrivals": float, "handle_time": float})
    short = HALF_HOUR % (rows["end"] - rows["start"]) == 0
    rows["start"] = rows["start"].where(
        ~short | (rows["end"] - rows["start"] == HALF_HOUR), rows["start"] // HALF_HOUR * HALF_HOUR
    )
    rows["work"] = rows["arrivals"] * rows["handle_time"]
    merged = rows.groupby(["day", "start"], sort=False, as_index=False)[["arrivals", "work"]].sum(min_count=1)
    merged["handle_time"] = merged.pop("work") / merged["arrivals"]
    return merged.rename(columns={"day": "date"})


def _intervals(reading: Reading) -> pd.DataFrame:
    assert not isinstance(reading.content, Roster)
    return _of_history(reading.content) if isinstance(reading.content, History) else _of_forecast(reading.content)


def interval_table(reading: Reading) -> pd.DataFrame:
    """A row for each date and half hour, or longer interval, from the first time of day with arrivals to the last."""
    table = _intervals(reading)
    table = table.assign(start=table["start"].map(clock), abandoned=table.get("abandoned", np.nan))
    return table.round({"arrivals": 6, "handle_time": 2, "abandoned": 2})


def _by_day(table: pd.DataFrame) -> list[str]:
    totals = table.groupby("date", sort=False)["arrivals"].sum()
    if not Day.named(totals.index[0]).is_dated:
        return [f"  {day:<10}{total:>10,.0f}" for day, total in totals.items()]
    dates = pd.DatetimeIndex(totals.index)
    weeks = totals.groupby([dates - pd.to_timedelta(dates.day_of_week, "D"), dates.day_of_week]).sum().unstack()
    lines = [
        f"  {monday:%Y-%m-%d}" + "".join(f"{'-':>8}" if np.isnan(total) else f"{total:>8,.0f}" for total in week)
        for monday, week in weeks.reindex(columns=range(7)).iterrows()
    ]
    if len(lines) > MOST_WEEKS + 1:
        half = MOST_WEEKS // 2
        lines = [*lines[:half], f"  ... {len(lines) - MOST_WEEKS:,} more weeks; --csv gives all", *lines[-half:]]
    return ["  week from " + "".join(f"{name[:3]:>8}" for name in WEEKDAYS), *lines]


def _shape(table: pd.DataFrame) -> list[str]:
    hourly = table.groupby(table["start"] // HOUR * HOUR)["arrivals"].sum() / table["date"].nunique()
    return [
        f"  {clock(start)}{mean:>10,.1f} {'#' * round(BAR * mean / hourly.max())}" for start, mean in hourly.items()
    ]


def _of_roster(roster: Roster) -> list[str]:
    shifts = roster.shifts
    hours = (shifts["servers"] * (shifts["end"] - shifts["start"]) / HOUR).groupby(shifts["day"], sort=False).sum()
    heading = "Hours of people, before shrinkage:" if roster.counts_people else "Hours of servers:"
    return [heading, *(f"  {day:<10}{total:>10,.1f}" for day, total in hours.head(31).items())]


def _handle_time(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), MINUTE)
    return f"Mean handle time: {seconds:,.0f} s ({f'{minutes}:{rest:02}' if seconds < HOUR else span(seconds)})"


def _of_waits(log: Log, answer_within: float) -> list[str]:
    """Phone systems differ on whether those who gave up count against the service level, so both are given."""
    if log.waits is None or not np.isfinite(log.waits).any():
        return []
    known = np.isfinite(log.waits)
    answered = known if log.abandoned is None else known & ~log.abandoned
    if not answered.any():
        return []
    in_time = np.sum(log.waits[answered] <= answer_within)
    offered = answered.sum() + (0 if log.abandoned is None else log.abandoned.sum())
    level = f"Service level: {in_time / offered:.1%} of those offered were answered within {span(answer_within)}"
    if offered > answered.sum():
        level += f" ({in_time / answered.sum():.1%} of those answered)"
    return [f"Mean wait of those answered: {log.waits[answered].mean():,.0f} s", level]


def _weighted_mean(values: Floats, weights: Floats) -> float:
    return float(np.nansum(values * weights) / (np.nansum(weights[np.isfinite(values)]) or np.nan))


def _of_report(report: Reported, history: History) -> list[str]:
    lines, counts = [], history.counts
    if report.wait is not None:
        answered = counts if history.answered is None else history.answered
        whose, callers = ("those answered", answered) if report.wait_is_of_answered else ("all callers", counts)
        lines.append(f"Mean wait of {whose}: {_weighted_mean(report.wait, callers):,.0f} s")
    if report.service_level is not None:
        limit = f" within {span(report.answer_within)}" if report.answer_within else ""
        lines.append(f"Service level: {_weighted_mean(report.service_level, counts):.1%}{limit}")
    if report.agents is not None:
        lines.append(f"Staffed hours: {np.nansum(report.agents) * history.slot / HOUR:,.0f}")
    return lines


def _figures(history: History, answer_within: float) -> list[str]:
    log, report, offered = history.log, history.reported, np.nansum(history.counts)
    lines = [f"Calls offered: {offered:,.0f}"]
    source = log or report
    if source is not None and source.abandoned is not None:
        abandoned = float(np.nansum(source.abandoned))
        lines.append(f"Abandoned: {abandoned:,.0f} ({abandoned / offered:.1%})")
    served, work = history.service_totals(DAY)
    if served.sum():
        lines.append(_handle_time(work.sum() / served.sum()))
    lines += [] if log is None else _of_waits(log, answer_within)
    lines += [] if report is None else _of_report(report, history)
    return [
        f"To compare with your own report of {history.dates[0]} to {history.dates[-1]}:",
        *(f"  {line}" for line in lines),
    ]


def _parties(log: Log) -> list[str]:
    lines = []
    if log.queues is not None:
        arrivals = np.bincount(log.queues[log.queues >= 0], minlength=len(log.queue_names))
        busiest = [f"{arrivals[code]:,} in '{log.queue_names[code]}'" for code in np.argsort(-arrivals, kind="stable")]
        more = f" and {len(busiest) - MOST_QUEUES:,} more" if len(busiest) > MOST_QUEUES else ""
        lines.append(f"Queues, planned as one: {', '.join(busiest[:MOST_QUEUES])}{more}.")
    if log.agents is not None:
        lines.append(f"Answered by {counted(len(np.unique(log.agents[log.agents >= 0])), 'agent')}.")
    return lines


def _by_day_and_hour(table: pd.DataFrame) -> list[str]:
    return ["Arrivals by day:", *_by_day(table), "", "Arrivals on an average day, by hour:", *_shape(table)]


def preview(reading: Reading, answer_within: float = 20) -> str:
    content, notes = reading.content, notes_among(reading.account.notices)
    warnings = [f"Warning: {warning}" for warning in warnings_among(reading.account.notices)]
    if isinstance(content, Roster):
        parts = [notes, _of_roster(content), warnings]
    elif isinstance(content, Forecast):
        table = _of_forecast(content)
        timed = table.dropna()
        handle_time = (
            [_handle_time(np.average(timed["handle_time"], weights=timed["arrivals"]))]
            if timed["arrivals"].sum()
            else []
        )
        parts = [[*notes, "The file is a forecast (see `forecast`)."], _by_day_and_hour(table), handle_time, warnings]
    else:
        notes += [] if content.log is None else _parties(content.log)
        figures = _figures(content, answer_within)
        parts = [notes, _by_day_and_hour(_of_history(content)), warnings, figures]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
