"""How each queue is doing and what it can expect, as sentences and as a table."""

from dataclasses import replace

import numpy as np

from peakstaff.model.notation import counted
from peakstaff.model.week import span
from peakstaff.planning.tracking.status import Deviation, Projection, QueueStatus, Status
from peakstaff.planning.uncertainty.promise import Promise
from peakstaff.reports.text_tables import Row
from peakstaff.reports.wording.days import day_name
from peakstaff.reports.wording.measures import amount, in_words, rough_amount

BEYOND_CHANCE_MARK = "*"


def today(status: Status) -> str:
    return str(status.now.astype("datetime64[D]"))


def _chance_sentence(deviation: Deviation) -> str:
    return f"That is {'more than' if deviation.is_beyond_chance else 'within'} chance."


def _against_forecast(arrivals: Deviation) -> str:
    excess = arrivals.ratio - 1
    side = f"{abs(excess):.0%} {'above' if excess > 0 else 'below'}" if abs(excess) >= 0.005 else "right on"
    return f"{arrivals.actual:,.0f} came, {side} the forecast of {arrivals.planned:,.0f}. {_chance_sentence(arrivals)}"


def _dates_with_arrivals(queue: QueueStatus) -> np.ndarray:
    return np.asarray(queue.rows.dropna(subset="arrivals")["date"].unique())


def _arrivals_sentences(status: Status, queue: QueueStatus) -> list[str]:
    """Compare the latest day with its forecast, and then all days so far if there are several."""
    dates = _dates_with_arrivals(queue)
    when = "Today" if not len(dates) or dates[-1] == today(status) else f"On {day_name(dates[-1])},"
    latest = f"{when} {_against_forecast(queue.latest_day)}"
    if queue.arrivals.planned <= queue.latest_day.planned:
        return [latest]
    return [latest, f"Since {day_name(dates[0])}, {_against_forecast(queue.arrivals)}"]


def _handle_time_sentence(handle_time: Deviation) -> str:
    actual, planned = span(handle_time.actual), span(handle_time.planned)
    return f"The handle time is {actual}, against {planned} in the plan. {_chance_sentence(handle_time)}"


def _results_sentences(queue: QueueStatus, promise: Promise) -> list[str]:
    """Compare the results so far with the plan's promise, in those measures that the file shows."""
    sentences, known = [], {name: above / below for name, (above, below) in queue.results.items() if below}
    for measure in dict.fromkeys([promise.target.measure, "service_level", "customer_wait"]):
        if measure in known:
            result = in_words(replace(queue.counted_by, measure=measure), amount(measure, known[measure]))
            planned = rough_amount(measure, promise.means[measure])
            sentences.append(f"So far you have {result}, against {planned} in the plan.")
    return sentences


def _planned_and_advised(projection: Projection) -> tuple[str, str]:
    measure = projection.as_planned.target.measure
    return rough_amount(measure, projection.as_planned.expected), rough_amount(measure, projection.as_advised.expected)


def _expect(projection: Projection) -> str:
    target, (planned, advised) = projection.as_planned.target, _planned_and_advised(projection)
    if planned == advised:
        return f"expect {in_words(target, planned)}."
    return f"expect {in_words(target, advised)} with the people needed, and {planned} with those planned."


def _next_day_sentences(status: Status, queue: QueueStatus) -> list[str]:
    if not queue.next_day:
        return []
    date = queue.rows["date"][queue.next_day.rows].iloc[0]
    return [
        f"{'For the rest of today' if date == today(status) else f'On {day_name(date)}'}, {_expect(queue.next_day)}"
    ]


def _later_days_sentences(queue: QueueStatus) -> list[str]:
    if not (queue.next_day and queue.rest):
        return []
    rest = queue.rows[queue.rest.rows]
    later = rest[rest["date"] > queue.rows["date"][queue.next_day.rows].iloc[0]]
    if not later["forecast"].any():
        return []
    days, ratio = counted(later["date"].nunique(), "later day"), later["updated"].sum() / later["forecast"].sum()
    return [
        f"The {days} should bring {ratio:.0%} of the first forecast.",
        f"From now to the end of the plan, {_expect(queue.rest)}",
    ]


def _period_end_sentences(queue: QueueStatus, promise: Promise) -> list[str]:
    """Combine the results so far with those to come, if the file counts them as the target does."""
    measure = promise.target.measure
    above, below = queue.results.get(measure, (0, 0))
    if not queue.rest or not below or queue.counted_by != promise.target:
        return []
    coming = queue.rows["updated"].sum()

    def at_end(result: float) -> str:
        return rough_amount(measure, (above + result * coming) / (below + coming))

    planned, advised = at_end(queue.rest.as_planned.expected), at_end(queue.rest.as_advised.expected)
    low, high = map(at_end, queue.rest.as_planned.likely_range)
    other = f", or at {advised} with the people needed" if advised != planned else ""
    return [
        f"With what you have had so far, the period is likely to end at {planned} (between {low} and {high}){other}."
    ]


def in_short(status: Status, name: str) -> list[str]:
    """What lies behind the advice for one queue, and what it can expect next."""
    queue = status.queues[name]
    handle_time = queue.handle_time if queue.handle_time and queue.handle_time.is_beyond_chance else None
    return [
        *_arrivals_sentences(status, queue),
        *([_handle_time_sentence(handle_time)] if handle_time else []),
        *_results_sentences(queue, status.plan.queues[name].promise)[:1],
        *_next_day_sentences(status, queue),
    ]


def in_detail(status: Status, name: str) -> list[str]:
    """All that there is to say of one queue, from the start of the plan to its end."""
    queue, promise = status.queues[name], status.plan.queues[name].promise
    return [
        *_arrivals_sentences(status, queue),
        *([_handle_time_sentence(queue.handle_time)] if queue.handle_time else []),
        *_results_sentences(queue, promise),
        *_later_days_sentences(queue),
        *_period_end_sentences(queue, promise),
    ]


def _change_cell(deviation: Deviation | None) -> str:
    if deviation is None or deviation.planned < 1e-6:
        return ""
    percent = round(100 * (deviation.ratio - 1))
    return (f"{percent:+}%" if percent else "0%") + BEYOND_CHANCE_MARK * deviation.is_beyond_chance


def queue_table(status: Status) -> list[Row]:
    """A row for each queue. The whole period and the handle time have columns only if they stray beyond chance."""
    queues, rows = status.queues.values(), []
    shows_period = any(each.arrivals.is_beyond_chance and not each.latest_day.is_beyond_chance for each in queues)
    shows_handle_time = any(each.handle_time and each.handle_time.is_beyond_chance for each in queues)
    for name, queue in status.queues.items():
        target = status.plan.queues[name].target
        planned, advised = _planned_and_advised(queue.next_day) if queue.next_day else ("", "")
        row = {
            "Queue": name,
            "Target": amount(target.measure, target.value),
            "Arrivals": _change_cell(queue.latest_day),
        }
        row |= {"All days": _change_cell(queue.arrivals)} if shows_period else {}
        row |= {"Handle time": _change_cell(queue.handle_time)} if shows_handle_time else {}
        rows.append(row | {"As planned": planned, "As needed": advised})
    return rows
