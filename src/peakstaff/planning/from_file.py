"""Expected demand from what a planner's file held, whether a history or a forecast."""

from dataclasses import replace
from typing import Any

from peakstaff.errors import InputError
from peakstaff.planning.expected_demand import ExpectedDemand
from peakstaff.planning.from_forecast import demand_of_forecast
from peakstaff.planning.from_history import Labelled, demand_of_history
from peakstaff.reading import Reading
from peakstaff.reading.forecasts import Forecast
from peakstaff.reading.history import History


def demand_of_file(
    reading: Reading,
    service: Labelled,
    patience: Labelled,
    holdout: float,
    interval: float | None,
    arrival_scv: float | None,
    options: dict[str, Any],
) -> ExpectedDemand:
    """Its notes start with the account of the reading."""
    try:
        if isinstance(reading.content, Forecast):
            if options["open"] is not None:
                raise InputError("a forecast is open wherever it has volume: remove `open`")
            demand = demand_of_forecast(reading.content, service, patience, interval, arrival_scv)
        else:
            assert isinstance(reading.content, History)
            if arrival_scv is not None:
                raise InputError("a history's burstiness is measured: remove `arrival_scv`, or set `forecast: true`")
            demand = demand_of_history(reading.content, service, patience, holdout, interval, options)
    except InputError as error:
        raise InputError(f"{reading.account.file}: {error}") from None
    notes = [*reading.account.lines(), *demand.findings.notes]
    warnings = [*reading.account.warnings, *demand.findings.warnings]
    return replace(demand, findings=replace(demand.findings, notes=notes, warnings=warnings))
