"""The tabs that are read rather than worked with: the summary, the what-ifs and the notes."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter.worksheet import Worksheet

from peakstaff.model.measure import WAITS
from peakstaff.planning.plan import Plan
from peakstaff.reports.plans import comparisons, headline, hours, overview, what_ifs
from peakstaff.reports.plans.erlang import erlang_sentences
from peakstaff.reports.plans.glossary import terms_in
from peakstaff.reports.plans.remarks import Remarks
from peakstaff.reports.plans.tabs.book import SHARE, TENTHS, Book, Formula
from peakstaff.reports.plans.tabs.text import TextTab
from peakstaff.reports.text_tables import label
from peakstaff.reports.wording.days import dates_in_words
from peakstaff.reports.wording.measures import short_goal

SECONDS = '#,##0.0" s"'
HEADINGS_TO_EXPLAIN = "backtest Erlang occupancy server handle time"  # which the other tabs use


def _queue_rows(plan: Plan) -> list[dict[str, Any]]:
    """The page's table of queues, with numbers in place of text."""
    rows = []
    for name, queue in plan.queues.items():
        promise, unit = queue.promise, SECONDS if queue.target.measure in WAITS else SHARE
        cells = {
            "Target": short_goal(queue.target),
            "Expect": (promise.expected, unit),
            "Likely range: from": (promise.likely_range[0], unit),
            "Likely range: to": (promise.likely_range[1], unit),
            "Chance": (promise.chance, "0%"),
            "Tested": (queue.scores[queue.method].ordinary.achieved.value, unit),
            "Test's verdict": overview.VERDICT_LABELS[headline.verdict_on(queue, queue.method)],
        }
        rows.append({**label("Queue", name), **cells})
    return rows


def _group_rows(plan: Plan, heading_row: int) -> list[dict[str, Any]]:
    """A row for each group and one of totals, for a table whose headings are in this row of the tab."""
    by_group = overview.group_figures(plan)
    rows: list[dict[str, Any]] = [
        {"Group": name, "Serves": overview.skills_in_words(plan.groups[name].group)}
        | {heading: (value, "0" if heading == overview.MOST_AT_ONCE else TENTHS) for heading, value in figures.items()}
        for name, figures in by_group.items()
    ]
    totals: dict[str, Any] = {"Group": "Total", "Serves": ""}
    for column, heading in enumerate(next(iter(by_group.values())), len(totals)):
        value = sum(figures[heading] for figures in by_group.values())
        total = Formula.sum((heading_row + 1, column), (heading_row + len(rows), column), value)
        totals[heading] = "" if heading == overview.MOST_AT_ONCE else (total, TENTHS)
    return [*rows, totals]


def write_summary(book: Book, tab: Worksheet, plans: Sequence[Plan], charts: Sequence[Any], remarks: Remarks) -> None:
    text = TextTab(book, tab, [*[28] * (1 + plans[0].has_named_queues), *[13] * 6])
    for plan, chart in zip(plans, charts, strict=True):
        if title := overview.option_title(plans, plan):
            text.heading(title)
        text.paragraph(f"Roster {hours.paid_hours_in_words(plan)}", font_size=16, bold=True)
        dates = dates_in_words(plan.forecasts.total.planned_names)
        text.paragraph(f"That is {hours.full_time_in_words(plan)}{dates and f', for {dates}'}.")
        text.table(_queue_rows(plan))
        text.paragraph(overview.queue_table_key([plan]), font_color="#555555")
        for sentence in overview.key_sentences(plan):
            text.paragraph(sentence)
        if len(plan.groups) > 1:
            text.heading("Who serves what")
            text.table(_group_rows(plan, text.next_row))
        text.chart(chart)
    text.section("Warnings", remarks.warnings)


def write_what_ifs(book: Book, plans: Sequence[Plan]) -> None:
    text = TextTab(book, book.tab("What if"), [42, *[16] * 7])
    for plan in plans:
        without_shifts = ", for the table of people" if plan.shift_costs else ""
        tables = {
            f"Hours against the chance of meeting the target{without_shifts}": what_ifs.confidence_table(plan),
            f"What a change would cost and deliver{without_shifts}": what_ifs.changes_table(plan),
            f"What steering is worth{without_shifts}": what_ifs.steering_table(plan),
            "Other ways of making shifts": comparisons.covering_table(plan),
            "A separate team for each queue": comparisons.separate_teams_table(plan)
            if hours.saving_sentence(plan)
            else [],
        }
        if title := overview.option_title(plans, plan):
            text.paragraph(title, font_size=16, bold=True)
        for heading, rows in tables.items():
            if rows:
                text.heading(heading)
                text.table(rows)
        text.section("Why an Erlang calculator differs", [erlang_sentences(plan)])


def write_notes(book: Book, plans: Sequence[Plan], remarks: Remarks) -> None:
    answer = headline.answer_lines(plans)
    terms = terms_in(" ".join([*answer, *remarks.lines, HEADINGS_TO_EXPLAIN]))
    text = TextTab(book, book.tab("Notes"), [110])
    text.section("The answer", answer)
    text.section("Warnings", remarks.warnings)
    text.section("What was read and assumed", remarks.notes)
    text.section("Words used", [f"{term}: {meaning}" for term, meaning in terms.items()])
