"""A plan's page and sentences: tables before prose, and each thing said once."""

import re
from collections import defaultdict
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

from peakstaff.model.notice import detail, warning
from peakstaff.planning.plan import SeparateTeams
from peakstaff.reports.plans import pictures
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.hours import saving_sentence
from peakstaff.reports.plans.page import plan_page
from peakstaff.reports.plans.people_grid import people_grid
from peakstaff.reports.plans.remarks import Remarks, remarks_on
from peakstaff.reports.plans.tables import groups_table

TABLE = r"<table.*?</table>"


def page_of(plans):
    """The body of the page, with empty images in place of the charts that would be drawn."""
    forecasts = {name: queue.forecasts for name, queue in plans[0].queues.items()}
    parts = pictures.of_demand(forecasts, 1.0), pictures.of_staffing(plans), pictures.of_results(plans)
    charts = {name: defaultdict(str) for part in parts for name in part.panels}
    return plan_page("plan", plans, charts).partition("<body>")[2]


def text_of(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def unfolded(html):
    """What a reader sees before opening anything."""
    seen, folded = [], []
    for piece in re.split(r"(<details[^>]*><summary>.*?</summary>|</details>)", html):
        if not any(folded):
            seen.append(piece)
        if piece.startswith("<details"):
            folded.append(not piece.startswith("<details open"))
        elif piece == "</details>":
            folded.pop()
    return "".join(seen)


def rows_of(table):
    rows = re.findall(r"<tr.*?</tr>", table, re.DOTALL)
    return [list(map(text_of, re.findall(r"<t[hd]\b.*?</t[hd]>", row))) for row in rows]


def test_it_opens_with_the_hours_and_a_row_for_each_queue(four_queues):
    page = page_of(four_queues)
    marks = ['class="answer">Roster ', "<table", "<h2>The forecast", "<h2>People to roster", "<h2>Evidence and method"]
    assert sorted(marks, key=page.index) == marks
    header, *rows = rows_of(re.search(TABLE, page, re.DOTALL)[0])
    assert header == ["Queue", "Target", "Expect", "Likely range", "Chance", "Tested"]
    assert [row[:2] for row in rows] == [[name, "80% served within 20 s"] for name in four_queues[0].queues]
    assert "<b>'s" not in page and "<table" not in unfolded(page).partition("<h2>What if")[2]


def test_four_queues_and_their_warnings_take_at_most_400_words(four_queues):
    assert remarks_on(four_queues).warnings
    assert len(text_of(re.sub(TABLE, "", unfolded(page_of(four_queues)), flags=re.DOTALL)).split()) <= 400


def test_a_simple_plan_has_no_queue_column_and_no_groups(hospital, limited_shifts):
    for plans, first_column in ((hospital, "Option"), (limited_shifts, "Target")):
        page = page_of(plans)
        header, *rows = rows_of(re.search(TABLE, page, re.DOTALL)[0])
        assert header[0] == first_column and len(rows) == len(plans)
        assert ">Queue<" not in page and "group" not in page.lower()


def test_a_place_that_never_closes_reads_nothing_of_closing_or_answering(hospital, four_queues):
    text = " ".join([page_of(hospital), *answer_lines(hospital), *remarks_on(hospital).lines])
    assert "served within 30 min" in text and not re.search("answered|clos(ed|ing)|overtime", text, re.IGNORECASE)
    assert "at closing" in page_of(four_queues)


def test_weeks_start_on_monday_and_their_intervals_have_one_length(four_queues):
    weeks = [rows_of(table) for table in re.findall(TABLE, page_of(four_queues), re.DOTALL) if "Arrivals</th>" in table]
    weeks = [rows for rows in weeks if rows[1][0] == "Arrivals"]
    assert [rows[0][1] for rows in weeks] == ["Mon", "Mon 5 Feb", "Mon 12 Feb"] * 2
    assert weeks[0][0][4] == "Thu 1 Feb"
    assert all([row[0] for row in rows[3:5]] == ["08:00–09:00", "09:00–10:00"] for rows in weeks)


def test_a_cell_never_understates_the_people_and_the_paid_hours_are_those_of_the_csv(four_queues):
    (plan,) = four_queues
    for group, rows in groups_table(plan).groupby("group"):
        grid = people_grid(plan, group)
        starts, ends = (
            np.array([3600 * int(time[:2]) + 60 * int(time[3:]) for time in rows[edge]]) for edge in ("start", "end")
        )
        cells = grid.people[grid.starts.searchsorted(starts, "right") - 1, list(map(grid.days.index, rows["date"]))]
        assert grid.has_part_intervals and (cells >= rows["people"]).all()
        paid_hours = (rows["people"] * (ends - starts) / 3600).groupby(rows["date"]).sum()
        assert grid.paid_hours == pytest.approx(paid_hours[grid.days].to_numpy())


def test_the_verdict_has_a_sentence_for_each_queue_and_repeats_no_excuse(four_queues):
    lines = answer_lines(four_queues)
    assert all(line.startswith(f"{name}: Expect ") for name, line in zip(four_queues[0].queues, lines, strict=False))
    assert re.match(r"For that, roster [\d,]+ paid hours a week from .* full-time equivalents", lines[4])
    assert " ".join(lines).count("or were too few") <= 1


def test_a_warning_for_several_queues_is_said_once():
    notices = [(name, warning("few gave up", count=count)) for name, count in (("a", 12), ("b", 30), ("c", 12))]
    notices += [(name, warning("nothing held out")) for name in "abc"]
    notices += [(name, warning("no weekday twice")) for name in "ac"]
    assert Remarks.of(notices, "abc").warnings == [
        "a and c: Only 12 customers gave up, so patience is known roughly. Likewise for b (30).",
        "No days are held out, so the backtest replays the training days and flatters the plan.",
        "a and c: Hardly any weekday occurs twice, so differences between them count as burstiness.",
    ]


def test_two_warnings_of_a_kind_for_one_queue_stay_apart():
    notices = [("a", warning("days not tried", days=days)) for days in (2, 3)]
    assert len(Remarks.of(notices, "ab").warnings) == 2


def test_busy_and_quiet_days_are_one_note():
    notices = [(name, detail("whole days vary", share=share)) for name, share in (("a", 0.12), ("b", 0.07))]
    (note,) = Remarks.of(notices, "ab").notes
    assert "differ from the forecast by about 12%" in note and note.endswith("Likewise for b (7%).")


@pytest.mark.parametrize(
    ("ratio", "is_comparable", "words"),
    [(1.25, True, "sharing saves 20.0%."), (0.8, True, "sharing takes 25.0% more."), (1.25, False, "")],
)
def test_a_saving_is_stated_only_if_it_can_be_compared(four_queues, ratio, is_comparable, words):
    shared = four_queues[0].totals_to_roster
    separate = SeparateTeams({"sales": replace(shared, paid_hours=ratio * shared.paid_hours)}, is_comparable)
    assert saving_sentence(replace(four_queues[0], separate_teams=separate)).rpartition(", so ")[2] == words
