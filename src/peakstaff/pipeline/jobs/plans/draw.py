"""The figures and charts of a plan's staffing, or of its results. The two parts are drawn at the same time."""

from pathlib import Path
from typing import Literal

from peakstaff.pipeline.plans.drawings import store_drawings
from peakstaff.pipeline.plans.stored_plan import StoredPlan
from peakstaff.reports.plans import pictures


def run(outputs: list[Path], stored: list[StoredPlan], part: Literal["staffing", "results"]) -> None:
    draw = pictures.of_staffing if part == "staffing" else pictures.of_results
    store_drawings(outputs[0], draw([plan.read() for plan in stored]))
