"""The one page that explains a plan, with its figures beside it."""

import json
from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_plans import read_plans, read_team_plan
from peakstaff.reports.plans.page import plan_page
from peakstaff.reports.teams.page import team_page
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import product_file, read_listing, writing_product


def run(outputs: list[Path], name: str, charts: str, figures: str, **stored: Any) -> None:
    drawn = json.loads(product_file(Path(charts), layout.CHARTS).read_bytes())
    if "alone" in stored:
        page = team_page(name, read_team_plan(**stored), drawn)
    else:
        page = plan_page(name, read_plans(**stored), drawn)
    with writing_product(outputs[0]) as folder:
        write_text(folder / "plan.html", page)
        for file in read_listing(Path(figures)):
            write_bytes(folder / file, product_file(Path(figures), file).read_bytes())
