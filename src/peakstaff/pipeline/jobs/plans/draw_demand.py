"""The figures and charts of a plan's demand, which can be drawn while it is being staffed."""

from pathlib import Path

from peakstaff.pipeline.plans.drawings import store_drawings
from peakstaff.pipeline.plans.stored import Stored, read_all
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.reports.plans import pictures


def run(outputs: list[Path], forecasts: dict[str, Stored[Forecasts]], volume: float) -> None:
    store_drawings(outputs[0], pictures.of_demand(read_all(forecasts), volume))
