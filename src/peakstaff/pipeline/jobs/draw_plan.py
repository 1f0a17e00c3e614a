"""A part of a plan's figures, and of the charts of its page."""

import json
from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_plans import read_plans, read_team_plan
from peakstaff.reports.plans import pictures
from peakstaff.reports.teams import pictures as team_pictures
from peakstaff.storage import layout
from peakstaff.storage.bundles import read_bundle
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product


def _drawings(part: str, stored: dict[str, Any]) -> pictures.Drawings:
    if part == "demand":
        return pictures.of_demand(read_bundle(stored["fit"]), stored["volume"])
    if "alone" in stored:
        draw_team = team_pictures.of_staffing if part == "staffing" else team_pictures.of_results
        return draw_team(read_team_plan(**stored))
    draw = pictures.of_staffing if part == "staffing" else pictures.of_results
    return draw(read_plans(**stored))


def run(outputs: list[Path], part: str, **stored: Any) -> None:
    drawings = _drawings(part, stored)
    with writing_product(outputs[0]) as folder:
        write_text(folder / layout.CHARTS, json.dumps(drawings.charts()))
        for title, picture in drawings.pictures().items():
            write_bytes(folder / f"{title}.png", picture.png)
            write_bytes(folder / f"{title}.pdf", picture.pdf)
