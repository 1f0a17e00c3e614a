"""What is forecast from a history."""

import numpy as np
import pytest
from moving_demand import (
    FIRST_DAY,
    SHAPE,
    WEEK,
    forecast,
    moving_history,
    plan_of,
    staffed,
    the_queue,
)
from synthetic import Centre, synthetic_history

from peakstaff.errors import InputError
from peakstaff.forecasting.calendar import Calendar
from peakstaff.model.history import History, Log
from peakstaff.model.week import HOUR, ONE_DAY, weekdays_of
from peakstaff.planning.demand.typical_week import demand_rows, typical_week
from peakstaff.reports.plans.tables import dated_table
from peakstaff.reports.wording.notices import notes_among, warnings_among


def coming(forecasts):
    daily = forecasts.findings.forecast
    return dict(zip(daily.dates.astype(str), daily.arrivals, strict=True))


def test_the_plan_is_for_the_days_ahead_that_start_after_the_lead():
    plan = plan_of(moving_history(70, 1), 10, 14)
    table = dated_table(plan)
    assert table["date"].unique().tolist() == (FIRST_DAY + (84 + np.arange(10)) * ONE_DAY).astype(str).tolist()
    assert (table["arrivals_low"] < table["arrivals"]).all() and (table["arrivals"] < table["arrivals_high"]).all()
    days = the_queue(plan).scores["recommended"].days
    assert days["date"].tolist() == (FIRST_DAY + np.arange(35, 70) * ONE_DAY).astype(str).tolist()
    assert days["planned_on"].unique().tolist() == (FIRST_DAY + (20 + 10 * np.arange(4)) * ONE_DAY).astype(str).tolist()


def test_the_holdout_does_not_change_the_plan():
    history = moving_history(70, 1, trend=0.5)
    first, second = (staffed(forecast(history, holdout=share), history).tables[""].needed for share in (0, 0.5))
    np.testing.assert_array_equal(first, second)


def test_a_trend_is_carried_forward_and_noise_is_not_taken_for_one():
    for trend in (0, 0.8):
        found = np.array(list(coming(forecast(moving_history(280, 2, 3000, trend=trend), 7, 28, 0)).values()))
        true = 3000 * WEEK * np.exp(trend * np.arange(308, 315) / 365)
        assert (found / true).mean() == pytest.approx(1, abs=0.025)  # to stay at the last level would miss by 0.07


def test_a_short_history_gets_the_simplest_model():
    notes = " ".join(notes_among(forecast(moving_history(35, 1, trend=2), holdout=0).findings.notices))
    assert "from the weekday and the recent level." in notes


def test_a_busy_day_of_the_month_is_learned():
    history = moving_history(357, 3, 3000)
    history.counts[history.dates == history.dates.astype("datetime64[M]")] *= 1.25
    found = coming(forecast(history, 14, 0, 0))
    assert found["2022-01-01"] / found["2022-01-08"] == pytest.approx(1.25, abs=0.08)


def test_holidays_and_the_days_after_them_are_learned_and_kept_out_of_the_typical_week():
    history = moving_history(500, 4, 3000)
    calendar = Calendar.of("US", {}, history.dates[0], history.dates[-1])
    history.counts[calendar.is_special(history.dates)] *= 0.5
    history.counts[calendar.is_special(history.dates - ONE_DAY) & ~calendar.is_special(history.dates)] *= 1.2
    forecasts = forecast(history, 21, 0, 0, calendar)
    found = coming(forecasts)
    assert found["2022-05-30"] / found["2022-05-23"] == pytest.approx(0.5, abs=0.06)  # Memorial Day
    assert found["2022-05-31"] / found["2022-05-24"] == pytest.approx(1.2, abs=0.06)
    assert typical_week(forecasts, demand_rows(forecasts.final, 1)).query("day == 'Monday'")[
        "arrivals"
    ].sum() == pytest.approx(3600, rel=0.04)


def test_a_holiday_that_has_always_been_closed_is_closed_again():
    history = moving_history(70, 1)
    calendar = Calendar.of(["2021-02-01", "2021-03-17"], {}, history.dates[0], history.dates[-1])
    found = coming(forecast(history.select(~calendar.is_special(history.dates)), calendar=calendar))
    assert [date for date, arrivals in found.items() if arrivals == 0] == ["2021-03-17"]


def test_events_adjust_and_close_dates_and_explain_the_past():
    history = moving_history(70, 1)
    plain = coming(forecast(history))
    history.counts[-3:] *= 2
    events = dict.fromkeys(history.dates[-3:].astype(str), 2.0) | {"2021-03-16": 1.4, "2021-03-18": 0.0}
    found = coming(forecast(history, calendar=Calendar({}, events)))
    assert [found[date] / plain[date] for date in plain] == pytest.approx([1, 1.4, 1, 0, 1, 1, 1], abs=0.01)


def test_one_surge_is_flagged_and_not_staffed_every_week():
    history = moving_history(28, 1)
    usual = 600 * WEEK[6] * SHAPE[16]
    history.counts[13, 16] = 6 * usual
    forecasts = forecast(history)
    unusual = forecasts.findings.unusual_days
    assert [(str(day.date), day.kind, day.start) for day, _ in unusual] == [("2021-01-17", "surge", 16 * HOUR)]
    hour = typical_week(forecasts, demand_rows(forecasts.final, 1)).query(f"day == 'Sunday' and start == {16 * HOUR}")
    assert hour["arrivals"].item() == pytest.approx(usual, rel=0.2)


def test_stray_calls_open_no_shift_at_midnight():
    history = moving_history(28, 1)
    history.counts[[2, 9, 10], 0] = 9, 14, 6
    intervals = forecast(history).final.grid.intervals
    assert (intervals.starts.min(), intervals.ends.max()) == (8 * HOUR, 18 * HOUR)


@pytest.mark.parametrize("afternoon", [1, 1.5])
def test_handle_time_varies_by_time_of_day_only_where_the_data_show_it(afternoon):
    log = synthetic_history(Centre(patience=None), 42, 1).log
    slower = np.where(log.times % 86400 >= 13 * HOUR, afternoon, 1)
    demand = forecast(History.of_log(Log(log.times, 0, log.durations * slower)), holdout=0, service=None).final
    means = [demand.service.means[demand.grid.intervals.starts == hour * HOUR].mean() for hour in (10, 15)]
    assert means == pytest.approx([240, 240 * afternoon], rel=0.06)
    assert (np.ptp(demand.service.means) == 0) == (afternoon == 1)


def test_a_weekday_seen_only_in_held_out_days_is_not_silently_closed():
    with pytest.raises(InputError, match=r"Thursday, Friday occurs only in the held-out days.*holdout: 0"):
        forecast(synthetic_history(Centre(), 7, 1), holdout=0.33)
    forecasts = forecast(synthetic_history(Centre(), 8, 1), holdout=0.33)  # Friday and Monday are held out
    assert any(
        "had no plan, the first being Friday" in warning for warning in warnings_among(forecasts.findings.notices)
    )
    dates = forecasts.findings.forecast.dates[forecasts.findings.forecast.arrivals > 0]
    assert sorted(weekdays_of(dates)) == [0, 1, 2, 3, 4]


def test_a_jump_in_the_held_out_days_is_reported():
    history = moving_history(21, 1)
    history.counts[14:] *= 1.5
    warnings = warnings_among(forecast(history, holdout=0.33).findings.notices)
    (warning,) = [text for text in warnings if "held-out days ran at" in text]
    assert int(warning.split("%")[0].split()[-1]) == pytest.approx(150, abs=10)
