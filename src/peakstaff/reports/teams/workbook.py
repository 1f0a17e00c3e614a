"""The workbook of a plan with several queues. Sheets are numbered, as a name might not fit one."""

from collections.abc import Mapping

from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.reports.plans.book import DATE, SHARE, TENTHS, TIME, WHOLE, Book, Column, day_cell, share_of_day
from peakstaff.reports.plans.shift_sheets import write_shifts
from peakstaff.reports.plans.workbook import backtest_columns, write_grid, write_notes
from peakstaff.reports.teams.comparisons import group_table, saving_table, team_chances_table
from peakstaff.reports.teams.grids import people_grids, surplus_grids
from peakstaff.reports.teams.headline import team_headline, team_remarks
from peakstaff.reports.teams.tables import total_table


def _write_summary(book: Book, plan: TeamPlan) -> None:
    longest = max(len(text) for row in group_table(plan) for text in row[:2])
    text = book.text("Summary", [36, min(max(longest + 2, 18), 60), *[20] * max(len(plan.alone) + 1, 4)])
    for place, sentence in enumerate(team_headline(plan).sentences):
        text.paragraph(sentence, bold=place < len(plan.alone))
    tables = {"Who serves what; the sheets are numbered in this order": group_table(plan)}
    tables |= {"What sharing saves": saving_table(plan)} if plan.is_shared else {}
    for heading, rows in (
        tables | {"Hours against the chance of meeting each target": team_chances_table(plan)}
    ).items():
        text.heading(heading)
        text.table(rows)
    if warnings := team_remarks(plan).warnings:
        text.section("Warnings", warnings)


def _interval_columns(plan: TeamPlan) -> list[Column]:
    table, planned, together = total_table(plan), plan.total.final.planned, plan.together
    arrivals = {name: plan.volume * together.amounts(name, own.arrivals) for name, own in together.queues.items()}
    return [
        ("Date", table["date"].map(day_cell), DATE),
        ("From", share_of_day(table["start"]), TIME),
        ("To", share_of_day(table["end"]), TIME),
        ("People to roster", table["people"], WHOLE),
        *(
            (f"People: {group}", each[planned].tolist(), WHOLE)
            for group, each in plan.people(plan.teams.own.tables).items()
        ),
        ("Arrivals", table["arrivals"], TENTHS),
        *((f"Arrivals: {name}", each[planned].tolist(), TENTHS) for name, each in arrivals.items()),
        ("Servers", table["servers"], WHOLE),
        ("Occupancy", table["occupancy"], SHARE),
        ("Handle time (seconds)", table["handle_time"], WHOLE),
        ("Servers by an Erlang calculator, as separate teams", table["erlang_servers"], WHOLE),
    ]


def team_workbook(plan: TeamPlan, properties: Mapping[str, str]) -> bytes:
    book, surplus = Book(properties), surplus_grids(plan)
    _write_summary(book, plan)
    for number, (group, grid) in enumerate(people_grids(plan).items(), 1):
        if plan.shifts and (shifts := plan.shifts.by_group.get(group)) and shifts.roster.crews:
            write_shifts(book, f" {number}", shifts)
        what = "the table of people, without shifts" if plan.shifts else "people to roster"
        write_grid(book, f"People {number}", f"{group}: {what}", grid)
        if group in surplus and surplus[group].people.size:
            write_grid(
                book, f"Over and under {number}", f"{group}: your roster's people, less those needed", surplus[group]
            )
    book.table("Intervals", _interval_columns(plan))
    for number, (name, own) in enumerate(plan.queues.items(), 1):
        book.table(f"Backtest {number}", [("Queue", [name] * len(own.scores), "@"), *backtest_columns(own)])
    write_notes(book, team_headline(plan).sentences, team_remarks(plan))
    book.workbook.close()
    return book.content.getvalue()
