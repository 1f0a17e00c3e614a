"""A plan's figures, and the one page that explains it."""

from pathlib import Path

from peakstaff.pipeline.stored_backtests import read_backtests
from peakstaff.planning.totals import Terms
from peakstaff.reports.plans.page import plan_page, plan_pictures
from peakstaff.storage.bundles import read_bundle
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product


def run(
    outputs: list[Path], name: str, fit: str, replays: list[str], shifts: list[str], shrinkage: float, full_time: float
) -> None:
    terms = Terms(shrinkage, full_time)
    forecasts, backtests = read_bundle(fit), read_backtests(replays, shifts)
    pictures = plan_pictures(forecasts, backtests)
    with writing_product(outputs[0]) as folder:
        write_text(folder / "plan.html", plan_page(name, forecasts, backtests, terms))
        for title, picture in pictures.items():
            write_bytes(folder / f"{title}.png", picture.png)
            write_bytes(folder / f"{title}.pdf", picture.pdf)
