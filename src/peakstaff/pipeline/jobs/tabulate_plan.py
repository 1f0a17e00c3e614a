"""A plan's tables and its workbook."""

import json
from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_plans import read_plans
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.remarks import note_lines
from peakstaff.reports.plans.tables import plan_tables
from peakstaff.reports.plans.workbook import plan_workbook
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product
from peakstaff.storage.tables import METADATA, write_csv
from peakstaff.storage.versions import FORMAT


def run(outputs: list[Path], inputs: str, **stored: Any) -> None:
    plans = read_plans(**stored)
    with writing_product(outputs[0]) as folder:
        for name, table in plan_tables(plans).items():
            write_csv(folder / name, table)
        for name, lines in (("notes.txt", note_lines(plans)), ("verdict.txt", answer_lines(plans))):
            write_text(folder / name, "".join(f"{line}\n" for line in lines))
        write_bytes(folder / "plan.xlsx", plan_workbook(plans, METADATA))
        write_text(folder / layout.SOURCES, json.dumps({"format": FORMAT, "inputs": inputs, "stored": stored}))
