"""A plan's tables and its workbook."""

from pathlib import Path

import peakstaff.planning.assemble  # noqa: F401 (a run loads each job's module ahead of its turn)
from peakstaff.model.encoding import encode
from peakstaff.pipeline.plans.stored_plan import StoredPlan
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.remarks import remarks_on
from peakstaff.reports.plans.tables import plan_tables
from peakstaff.reports.plans.workbook import plan_workbook
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product
from peakstaff.storage.tables import METADATA, write_csv
from peakstaff.storage.versions import FORMAT


def run(outputs: list[Path], stored: list[StoredPlan], inputs: str, code: str) -> None:
    """`stored` has a plan for each choice of targets. `inputs` and `code` are the digests of what made them."""
    plans = [plan.read() for plan in stored]
    with writing_product(outputs[0]) as folder:
        for name, table in plan_tables(plans).items():
            write_csv(folder / name, table)
        for name, lines in (("notes.txt", remarks_on(plans).lines), ("verdict.txt", answer_lines(plans))):
            write_text(folder / name, "".join(f"{line}\n" for line in lines))
        write_bytes(folder / "plan.xlsx", plan_workbook(plans, METADATA))
        write_text(folder / layout.SOURCES, encode({"format": FORMAT, "inputs": inputs, "code": code, "plans": stored}))
