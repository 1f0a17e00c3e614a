"""Expected demand from what a planner's file held, whether a history or a forecast."""

from collections.abc import Mapping, Sequence

from peakstaff.errors import InputError
from peakstaff.forecasting.calendar import Calendar
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.demand.from_forecast import forecasts_of_file
from peakstaff.planning.demand.from_history import Settings, forecasts_of_history
from peakstaff.planning.demand.history_findings import suggest_region
from peakstaff.reading import Reading


def forecasts_of(
    reading: Reading,
    settings: Settings,
    arrival_scv: float | None,
    holidays: str | Sequence[str] | None,
    events: Mapping[str, float],
) -> Forecasts:
    """Their notices start with those of the reading."""
    content = reading.content
    try:
        if isinstance(content, Forecast):
            if settings.fit.open is not None:
                raise InputError("a forecast is open wherever it has volume: remove `open`")
            if holidays or settings.horizon.lead:
                raise InputError(
                    "a forecast has its own dates and volumes: remove `holidays` and `lead`, or use `events`"
                )
            forecasts = forecasts_of_file(
                content, settings.service, settings.patience, settings.interval, arrival_scv, events
            )
        else:
            assert isinstance(content, History)
            if arrival_scv is not None:
                raise InputError("a history's burstiness is measured: remove `arrival_scv`, or set `forecast: true`")
            calendar = Calendar.of(holidays, events, content.dates[0], settings.horizon.at(content.dates[-1]).dates[-1])
            forecasts = forecasts_of_history(content, calendar, settings)
            if isinstance(holidays, str):
                forecasts.findings.notices += suggest_region(holidays, forecasts.final.dates)
    except InputError as error:
        raise InputError(f"{reading.account.file}: {error}") from None
    forecasts.findings.notices[:0] = reading.account.notices
    return forecasts
