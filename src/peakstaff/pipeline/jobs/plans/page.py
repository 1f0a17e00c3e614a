"""The one page that explains a plan, with its figures beside it."""

import json
from pathlib import Path

from peakstaff.pipeline.plans.stored import Stored
from peakstaff.pipeline.plans.stored_plan import StoredPlan
from peakstaff.reports.pages import Charts
from peakstaff.reports.plans.page import plan_page
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import product_file, read_listing, writing_product


def run(outputs: list[Path], name: str, stored: list[StoredPlan], drawings: list[Stored[None]]) -> None:
    charts: Charts = {}
    figures: dict[str, bytes] = {}
    for part in (Path(listing.path) for listing in drawings):
        figures |= {file: product_file(part, file).read_bytes() for file in read_listing(part)}
        charts |= json.loads(figures.pop(layout.CHARTS))
    page = plan_page(name, [plan.read() for plan in stored], charts)
    with writing_product(outputs[0]) as folder:
        write_text(folder / "plan.html", page)
        for file, content in figures.items():
            write_bytes(folder / file, content)
