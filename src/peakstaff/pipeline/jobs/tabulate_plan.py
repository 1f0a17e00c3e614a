"""A plan's tables and its workbook."""

import json
from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_plans import read_plans, read_team_plan
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.remarks import remarks_on
from peakstaff.reports.plans.tables import plan_tables
from peakstaff.reports.plans.workbook import plan_workbook
from peakstaff.reports.teams.headline import team_headline, team_remarks
from peakstaff.reports.teams.tables import team_tables
from peakstaff.reports.teams.workbook import team_workbook
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product
from peakstaff.storage.tables import METADATA, write_csv
from peakstaff.storage.versions import FORMAT


def run(outputs: list[Path], inputs: str, **stored: Any) -> None:
    if "alone" in stored:
        plan = read_team_plan(**stored)
        tables, workbook = team_tables(plan), team_workbook(plan, METADATA)
        notes, answer = team_remarks(plan).lines, team_headline(plan).sentences
    else:
        plans = read_plans(**stored)
        tables, workbook = plan_tables(plans), plan_workbook(plans, METADATA)
        notes, answer = remarks_on(plans).lines, answer_lines(plans)
    with writing_product(outputs[0]) as folder:
        for name, table in tables.items():
            write_csv(folder / name, table)
        for name, lines in (("notes.txt", notes), ("verdict.txt", answer)):
            write_text(folder / name, "".join(f"{line}\n" for line in lines))
        write_bytes(folder / "plan.xlsx", workbook)
        write_text(folder / layout.SOURCES, json.dumps({"format": FORMAT, "inputs": inputs, "stored": stored}))
