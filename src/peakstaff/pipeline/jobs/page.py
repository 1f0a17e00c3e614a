"""A plan's figures, and the one page that explains it."""

from pathlib import Path
from typing import Any

from peakstaff.pipeline.stored_plans import read_plans, read_team_plan
from peakstaff.reports.plans.page import plan_page, plan_pictures
from peakstaff.reports.teams.page import team_page, team_pictures
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product


def run(outputs: list[Path], name: str, **stored: Any) -> None:
    if "alone" in stored:
        plan = read_team_plan(**stored)
        page, pictures = team_page(name, plan), team_pictures(plan)
    else:
        plans = read_plans(**stored)
        page, pictures = plan_page(name, plans), plan_pictures(plans)
    with writing_product(outputs[0]) as folder:
        write_text(folder / "plan.html", page)
        for title, picture in pictures.items():
            write_bytes(folder / f"{title}.png", picture.png)
            write_bytes(folder / f"{title}.pdf", picture.pdf)
