"""The one page that explains a plan, with its figures beside it."""

import json
from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_plans import read_plans, read_team_plan
from peakstaff.reports.pages import Charts
from peakstaff.reports.plans.page import plan_page
from peakstaff.reports.teams.page import team_page
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import product_file, read_listing, writing_product


def run(outputs: list[Path], name: str, drawings: list[str], **stored: Any) -> None:
    charts: Charts = {}
    figures: dict[str, bytes] = {}
    for part in map(Path, drawings):
        figures |= {file: product_file(part, file).read_bytes() for file in read_listing(part)}
        charts |= json.loads(figures.pop(layout.CHARTS))
    if "alone" in stored:
        page = team_page(name, read_team_plan(**stored), charts)
    else:
        page = plan_page(name, read_plans(**stored), charts)
    with writing_product(outputs[0]) as folder:
        write_text(folder / "plan.html", page)
        for file, content in figures.items():
            write_bytes(folder / file, content)
