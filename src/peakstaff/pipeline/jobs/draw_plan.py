"""A plan's figures, or the charts of its page."""

import json
from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_plans import read_plans, read_team_plan
from peakstaff.reports.plans.pictures import plan_charts, plan_pictures
from peakstaff.reports.teams.pictures import team_charts, team_pictures
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product


def run(outputs: list[Path], for_page: bool, **stored: Any) -> None:
    is_team = "alone" in stored
    with writing_product(outputs[0]) as folder:
        if for_page:
            charts = team_charts(read_team_plan(**stored)) if is_team else plan_charts(read_plans(**stored))
            write_text(folder / layout.CHARTS, json.dumps(charts))
            return
        pictures = team_pictures(read_team_plan(**stored)) if is_team else plan_pictures(read_plans(**stored))
        for title, picture in pictures.items():
            write_bytes(folder / f"{title}.png", picture.png)
            write_bytes(folder / f"{title}.pdf", picture.pdf)
