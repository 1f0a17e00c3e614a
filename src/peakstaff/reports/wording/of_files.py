"""The sentence for each kind of notice about a file that was read."""

from collections.abc import Mapping, Sequence

from peakstaff.model.notation import counted
from peakstaff.model.week import span
from peakstaff.reports.wording.template import Sentences

MOST_DATES = 8
_BETWEEN = {"end": "' or else '", "further detail": "', '"}  # the columns of a role, where they do not add up


def _column_roles(columns: Mapping[str, Sequence[str]]) -> str:
    joined = {role: _BETWEEN.get(role, " + ").join(names) for role, names in columns.items()}
    return "Columns: " + ", ".join(f"{role} is '{names}'" for role, names in joined.items()) + "."


def _rows_dropped(reason: str, rows: int, first_row: int, file: str) -> str:
    place = f"row {first_row} of {file}" if file else f"row {first_row}"
    return f"Dropped {rows:,} (first at {place}): {reason}."


def _history_extent(arrivals: float, days: int, first: str, last: str, absent: Sequence[str]) -> str:
    text = f"{arrivals:,.0f} arrivals on {counted(days, 'day')}, {first} to {last}."
    if not absent:
        return text
    listed = ", ".join(absent[:MOST_DATES]) + (", ..." if len(absent) > MOST_DATES else "")
    return f"{text} Taken as missing, not as zero: {counted(len(absent), 'absent day')} ({listed})."


def _rows_are_arrivals(resolution: float) -> str:
    return f"Each row is one arrival, timed to {span(resolution)}." if resolution > 1 else "Each row is one arrival."


def _broken_rows(rows: int, places: Sequence[tuple[str, int]]) -> str:
    named = ", ".join(f"{row} of {file}" if file else str(row) for file, row in places)
    more = f" and {rows - len(places):,} more" if rows > len(places) else ""
    return f"Left out as unreadable: {counted(rows, 'broken row')} ({'rows' if rows > 1 else 'row'} {named}{more})."


def _length_of_last_row(is_even: bool) -> str:
    return f"Each day's last row lasts {'as long as the others' if is_even else 'until midnight'}."


def _odd_service_time(seconds: float, columns: Sequence[str]) -> str:
    source = f"'{' + '.join(columns)}'" if columns else "the time from answer to end"
    return (
        f"A service lasts {span(seconds)} on average, going by {source}. If that is wrong, "
        "check `columns.duration`, `duration_unit` and `durations`."
    )


SENTENCES: Sentences = {
    # The file as a whole
    "rows_read": "Read {used:,} of {rows:,} rows from {file} ({format}).",
    "column_roles": _column_roles,
    "rows_dropped": _rows_dropped,
    "history_extent": _history_extent,
    "columns_not_needed": "Not needed: {columns:quoted}.",
    "unused_counts": "Not used: {columns:quoted}. If one counts arrivals, list it under `columns.count`.",
    "unused_durations": "Not used: {columns:quoted}. "
    "If one is part of the service time, list it under `columns.duration`.",
    # Dates and times
    "filled_from_above": "An empty '{column}' is taken to be that of the row above.",
    "numbers_as_hours": "'{column}' is read as the hour of the day. If it numbers the intervals, export their times.",
    "twelve_hour_clock": "'{column}' is on the 12-hour clock, so times before {hour}:00 are in the afternoon.",
    "offsets_ignored": "Times are taken as written; their UTC offsets are ignored.",
    "times_converted": "Times were converted to {zone}.",
    "times_in_gmt": "The calls' identifiers show that '{column}' is in GMT, and so are the hours read from it. "
    "Set `timezone` to the centre's own, like Europe/Paris or UTC.",
    "times_may_be_in_gmt": "'{column}' is taken as local time, though such a file is often in GMT. "
    "If it is, set `file_timezone: UTC` and `timezone`.",
    "times_are_ends": "'{column}' is taken as the end of each interval (see `time_marks`).",
    "dates_start_weeks": "'{column}' is taken as the first day of each week.",
    "dates_end_weeks": "'{column}' is taken as the last day of each week.",
    "time_may_be_departure": "The only time is '{column}', which may be when each customer left, not when they came.",
    "busy_only_at_night": "{share:.0%} of the arrivals come between 00:00 and 06:00, and hardly any in the afternoon. "
    "Check that the times are local, and that they have their AM and PM; if so, set `clock: 24h`.",
    # Waits and handle times
    "unit_of_numbers": "Plain numbers in '{column}' are read in the unit '{unit}'.",
    "duration_is_total": "'{column}' is a total for the interval, so it is divided by the number served.",
    "hold_over_all_served": "'{column}' is taken as an average over all who were served. "
    "If it is over '{held}' alone, the handle time is too long: set `columns.duration`.",
    "wait_taken_off": "'{column}' includes the wait, which is taken off.",
    "length_includes_wait": "'{column}' is never shorter than '{talk}', so it is taken to include the wait.",
    "times_follow_arrival": "'{answer}' and '{end}' follow the arrival in that order, "
    "so they are taken as the start and end of the service (see `columns.answer` and `columns.end`).",
    "outcome_without_service": "'{word}' in '{column}' goes with no service. Unless `outcomes` says otherwise, "
    "it is taken as giving up, and the words that go with a service as served.",
    "service_includes_wait": "A service is taken to last from arrival to '{column}', which includes any wait.",
    "handle_times_lacking": "No handle time is given for {intervals:count interval} with arrivals.",
    "zero_handle_times": "A handle time of 0, in {intervals:count interval}, is replaced by the mean of the others.",
    "odd_service_time": _odd_service_time,
    "times_left_out": "The times in '{column}' are left out: {trouble}.",
    "handle_times_left_out": "The file's handle times are left out: {trouble}.",
    "durations_left_out": "The file's durations are left out: {trouble}.",
    "waits_left_out": "The file's waits are left out: {trouble}.",
    "answer_and_end_left_out": "The times of answer and end are left out: {trouble}.",
    "transfer_not_used": "'{column}' falls during the service. If the agent's work ends then, "
    "put it first in a list under `columns.end`.",
    "times_out_of_order": "'{column}' is earlier than it can be in {rows:count row}, the first being row {first_row}.",
    "agents_overlap": "Going by '{column}', {calls:count call} began while their agent was on another, "
    "which is {share:.0%} of the work. Each is still planned as needing an agent of its own.",
    # Which rows count
    "broken_rows": _broken_rows,
    "calls_without_outcome": "The file ends before the outcome of {calls:count call}, so only the arrival counts.",
    "calls_without_queue": "The arrivals include {calls:count call} that rang a person without joining a queue. "
    "To leave them out, name the queues under `filter.keep`.",
    "filter_value_absent": "No row has '{value}' in '{column}', which `filter` names: {hint}",
    "rows_without_time": "{share:.0%} of the rows have no date or time in '{column}', and are left out.",
    "rows_without_id": "{rows:,} rows have no '{column}', and each counts as an arrival. "
    "If they are other events, add `filter.drop: [{{{column}: ''}}]`.",
    "may_hold_events": "Every row counts, whatever its '{column}'. If a customer can have several, set `filter`.",
    "may_hold_outbound": "Every row counts, whatever its '{column}'. To leave out calls that were made, set `filter`.",
    "repeated_export": "{rows:,} rows are left out as a repeated export. If they are real, set `repeats: sum`.",
    "unknown_queue_values": "No row has {values:quoted}, which `values` names.",
    "copies_added": "{rows:,} rows repeat an earlier row's '{column}' and count, and `repeats: sum` adds them.",
    "intervals_in_two_files": "The files have {intervals:count interval} in common, counted once.",
    # Counts
    "rows_are_arrivals": _rows_are_arrivals,
    "rows_are_counts": "Each row counts the arrivals in {slot:span}.",
    "numbers_the_rows": "'{column}' numbers the rows, so it is not a count.",
    "counts_add_up": "'{offered}' is the sum of '{answered}' and '{abandoned}', "
    "so they are taken as offered, answered and abandoned (see `columns.abandoned`).",
    "names_the_customers": "'{column}' names the customers, so it is not a count.",
    "count_includes_outbound": "'{column}' includes '{outward}', so '{inward}' is taken instead.",
    "counts_served_only": "'{column}' seems to count only those who were served. "
    "Any who gave up are missing from the demand.",
    "count_may_be_share": "'{columns:added}' is read as a number of arrivals. "
    "If it is a share, multiply it by the day's volume.",
    "count_may_be_rate": "'{columns:added}' is read as the arrivals in {length:span}. "
    "If it is a rate, convert it to that.",
    "count_may_be_running_total": "'{columns:added}' never falls during a day. "
    "If it is a running total, export the arrivals in each interval instead.",
    "empty_counts_as_zero": "Taken as 0: {cells:count empty count} of one queue (see `gaps`).",
    "gaps_as_zero": "Taken as having no arrivals: {intervals:count interval} without a row (see `gaps`).",
    "gaps_as_missing": "Taken as missing: {intervals:count interval} without a row (see `gaps`).",
    "days_as_zero": "Taken as open, though nobody came: {days:count day}.",
    "first_day_cut_short": "Taken as missing: {date} before {time:clock}, when the file starts.",
    "last_day_cut_short": "Taken as missing: {date} after {time:clock}, when the file ends.",
    "days_without_arrivals": "Left out: {days:count day} without any arrival.",
    # What a report says happened
    "report_columns_tie": "Not used: {columns:quoted}, which are alike. Choose one with `columns.{key}`.",
    "report_column_left_out": "'{column}' is not used as `columns.{key}`: {trouble}.",
    "service_level_from_count": "'{column}' counts those served in time, so it is divided by the arrivals.",
    "wait_is_total": "'{column}' is a total for the interval, so it is divided by the number who waited it.",
    "waits_of_answered": "'{column}' is taken as the wait of those who were served (see `waits_of`).",
    "waits_of_all": "'{column}' is taken as the wait of all, including those who gave up (see `waits_of`).",
    "agents_counted_once": "'{column}' is the same in each of an interval's rows, so those agents count once.",
    "agents_added": "'{column}' is added over an interval's rows. An agent who is in two of them counts twice.",
    # Rosters, and tables of people needed
    "rows_are_shifts": "Each row is one person's shift.",
    "rows_are_logins": "These are logins. Someone is at work while logged in and not paused.",
    "long_logins": "Someone is logged in for over {hours} hours on {days:count day}, the first being {first}. "
    "They count as at work throughout, so add any logout that is missing.",
    "own_shifts_overlap": "Some rows with the same '{column}' overlap in time, and are counted as one person.",
    "unused_head_counts": "Not used: {columns:quoted}. If one counts people, set `roster.columns.people`.",
    "breaks_read": "Nobody serves during a break. Paid breaks take {share:.1%} of the paid time.",
    "length_of_last_row": _length_of_last_row,
    "numbered_weekdays": "Day 1 is taken as Monday.",
    "rows_last_one_step": "Each row lasts {step:span}.",
    "rows_last_until_next": "The rows are uneven and have no end, "
    "so each lasts until the next, and a day's last until midnight.",
    "gaps_as_closed": "Some intervals between a day's rows have no row, and are taken as closed.",
    "people_rounded_up": "Parts of a person are rounded up.",
}
