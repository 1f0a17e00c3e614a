"""A plan's figures, and the one page that explains it."""

from pathlib import Path

from peakstaff.reports.plan_page import plan_page, plan_pictures
from peakstaff.storage.bundles import read_bundle
from peakstaff.storage.files import write_bytes, write_text


def run(outputs: list[Path], name: str, fit: str, replays: list[str], shrinkage: float) -> None:
    page, *figures = outputs
    demand, backtests = read_bundle(fit), [read_bundle(path) for path in replays]
    pictures = plan_pictures(demand, backtests)
    for png, pdf in zip(figures[::2], figures[1::2], strict=True):
        write_bytes(png, pictures[png.stem].png)
        write_bytes(pdf, pictures[png.stem].pdf)
    write_text(page, plan_page(name, demand, backtests, shrinkage, pictures))
