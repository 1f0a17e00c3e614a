"""Where a file has no rows: whether nobody came, or the data are missing."""

import numpy as np
import pandas as pd
import pytest

from peakstaff.model.week import ONE_DAY
from peakstaff.reading import ReadOptions, read_history
from peakstaff.reports.wording.notices import notes_among

MONDAY = np.datetime64("2024-01-01")
OFFICE = np.repeat([0.0, 1, 0], [8, 10, 6])


def drawn(means):
    return np.random.default_rng(1).poisson(means)


def read(tmp_path, counts, kind, rows=None):
    """Hourly counts, written as a log or as the given rows of a report."""
    hours = MONDAY + np.arange(counts.size).astype("timedelta64[h]")
    if kind == "log":
        times = np.repeat(hours, counts.ravel())
        seconds = np.random.default_rng(1).integers(0, 3600, len(times)).astype("timedelta64[s]")
        table = pd.DataFrame({"Time": np.sort(times + seconds)})
    else:
        table = pd.DataFrame({"Interval": hours, "Calls": counts.ravel()})[
            (counts > 0 if rows is None else rows).ravel()
        ]
    table.to_csv(tmp_path / "calls.csv", index=False)
    return read_history([tmp_path / "calls.csv"], ReadOptions(needs_durations=False))


@pytest.mark.parametrize(("kind", "writes_zeros"), [("log", False), ("counts", False), ("counts", True)])
def test_days_without_a_call_count_but_weekends_and_a_long_gap_do_not(tmp_path, kind, writes_zeros):
    days = np.arange(364)
    is_known = (days % 7 < 5) & ((days < 100) | (days >= 160))
    counts = drawn(np.outer(is_known, 0.12 * OFFICE))
    history, _ = read(tmp_path, counts, kind, np.outer(is_known, OFFICE > 0) if writes_zeros else None)
    assert set(history.dates) <= set(MONDAY + days[is_known] * ONE_DAY)
    assert len(history.dates) >= is_known.sum() - 8  # empty days beside the gap, or at an end, cannot be told from it


def test_arrivals_in_rare_bunches_leave_their_empty_days_too(tmp_path):
    history, _ = read(tmp_path, 5 * drawn(np.tile(0.03 * OFFICE, (364, 1))), "log")
    assert np.ptp(history.dates).astype(int) + 1 - len(history.dates) < 20


@pytest.mark.parametrize("kind", ["log", "counts"])
def test_a_day_that_a_busier_centre_lacks_is_missing(tmp_path, kind):
    counts = drawn(np.tile(2 * OFFICE, (28, 1)))
    counts[10] = 0
    assert len(read(tmp_path, counts, kind)[0].dates) == 27


def test_rows_only_when_called_are_zeros_despite_an_odd_zero_but_an_outage_is_missing(tmp_path):
    counts = drawn(np.tile(np.repeat([0, 6, 0.4, 0], [8, 10, 2, 4]), (56, 1)))
    counts[3, 18], counts[20, 10:15] = 0, 0
    rows = counts > 0
    rows[3, 18] = True
    history, _ = read(tmp_path, counts, "counts", rows)
    np.testing.assert_array_equal(np.argwhere(np.isnan(history.counts)), [(20, hour) for hour in range(10, 15)])


def test_the_strays_of_a_closed_day_are_all_that_came(tmp_path):
    counts = drawn(np.tile(500 * OFFICE, (28, 1)))
    counts[14] = 0
    counts[14, 11] = 3
    assert read(tmp_path, counts, "counts")[0].counts[14].sum() == 3


@pytest.mark.parametrize(("kind", "writes_zeros"), [("log", False), ("counts", False), ("counts", True)])
def test_what_an_export_cuts_from_its_first_and_last_days_is_missing(tmp_path, kind, writes_zeros):
    counts = drawn(np.tile(8 * OFFICE, (15, 1)))
    rows = np.ones(counts.shape, bool) if writes_zeros else None
    assert np.isfinite(read(tmp_path, counts, kind, rows)[0].counts).all()
    counts[0, :11], counts[-1, 14:] = 0, 0
    history, account = read(tmp_path, counts, kind, rows)
    hourly = history.counts.reshape(15, 24, -1).sum(axis=2)
    assert np.isnan(hourly[0, :11]).all() and np.isnan(hourly[-1, 14:]).all()
    assert np.isfinite(hourly.ravel()[12:-11]).all()
    assert np.nansum(history.counts) == counts.sum()
    assert "missing: 2024-01-15 after 1" in " ".join(notes_among(account.notices))
