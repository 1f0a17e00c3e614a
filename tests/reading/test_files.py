"""The same counts, saved in many ways."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from peakstaff.errors import InputError
from peakstaff.reading import Columns, ReadOptions, read_history
from peakstaff.reading.files.limits import LIMITS
from peakstaff.reports.wording.notices import notes_among

PLAIN = """Time,Calls,AHT (s)
2024-01-30 09:00,12,180.5
2024-01-30 09:30,1200,200
2024-01-31 09:00,345,150
2024-01-31 09:30,0,
"""
HEADER, *ROWS = PLAIN.splitlines()


def assert_plain(path, **options):
    history, account = read_history(path, ReadOptions(**options))
    assert history.dates.astype(str).tolist() == ["2024-01-30", "2024-01-31"]
    np.testing.assert_array_equal(history.counts[:, 18:20], [[12, 1200], [345, 0]])
    np.testing.assert_allclose(history.handle_times[:, 18:20], [[180.5, 200], [150, np.nan]])
    assert history.counts.sum() == 1557
    assert account.used == 4
    return account


FORMS = {
    "plain": PLAIN,
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands comma": PLAIN.replace("1200", '"1,200"'),
    "thousands space": PLAIN.replace("1200", "1\u202f200"),
    "capitals": PLAIN.upper(),
    "declared separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "title": "Call report\nExported,2024-02-01 08:00\n\n" + PLAIN,
    "two-line heading": PLAIN.replace("AHT (s)", '"AHT\n(s)"'),
    "units row": PLAIN.replace("AHT (s)\n", "AHT\n,,seconds\n"),
    "reversed": "\n".join([HEADER, *reversed(ROWS)]),
    "short last row": PLAIN.replace("0,\n", "0\n"),
    "trailing separator": PLAIN.replace("\n", ",\n"),
    "footnote": PLAIN + "\nGenerated on 2024-02-01 08:00\n",
    "copied rows": PLAIN + ROWS[0],
    "strange count name": PLAIN.replace("Calls", "Samtal"),
}


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(save, form):
    assert_plain(save(FORMS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(save, encoding):
    assert_plain(save(PLAIN.replace("Calls", "Reçus"), encoding), columns=Columns(count="reçus"))


def test_another_code_page_is_settled_by_the_key_that_the_message_names(save):
    path, columns = save(PLAIN.replace("Calls", "Звонки"), "cp1251"), Columns(count="Звонки")
    with pytest.raises(InputError, match="`encoding`"):
        read_history(path, ReadOptions(columns=columns))
    assert_plain(path, columns=columns, encoding="cp1251")


def test_account_gives_each_dropped_row_its_reason_and_number(save):
    lines = ["Report", HEADER, *ROWS[:2], "", "Subtotal,1212", HEADER, *ROWS[2:], ",,", "Total,1557,190"]
    account = assert_plain(save("\n".join(lines)))
    assert [(d.reason, d.rows, d.first_row) for d in account.dropped] == [
        ("blank", 2, 5),
        ("a total", 2, 6),
        ("the header again", 1, 7),
    ]
    assert notes_among(account.notices)[0].startswith("Read 4 of 9 rows")


def test_workbook_with_typed_cells_and_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Call report"])
    book.active.append(["Date", "Interval", "Calls", "AHT"])
    for day, minute, calls, seconds in [(30, 0, 12, 180.5), (30, 30, 1200, 200), (31, 0, 345, 150)]:
        handle_time = datetime.timedelta(seconds=seconds)
        book.active.append([datetime.date(2024, 1, day), datetime.time(9, minute), calls, handle_time])
    book.active.append([datetime.date(2024, 1, 31), datetime.time(9, 30), 0])
    book.create_sheet("Notes")
    for line in ("About this report", "Exported on 1 February 2024", "By the phone system"):
        book["Notes"].append([line])
    book.save(path := tmp_path / "calls.xlsx")
    assert_plain(path)
    book.copy_worksheet(book["Sheet"]).title = "Sales"
    book.save(path)
    with pytest.raises(InputError, match="`sheet` to one of: Sheet, Sales"):
        read_history(path)
    assert_plain(path, sheet="sheet")


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_parquet_with_typed_columns(save, tmp_path, zone):
    frame = pd.read_csv(save(PLAIN), parse_dates=["Time"])
    frame["Time"] = frame["Time"].dt.tz_localize(zone)
    frame["AHT"] = pd.to_timedelta(frame.pop("AHT (s)"), unit="s")
    frame.to_parquet(path := tmp_path / "calls.parquet")
    assert_plain(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows below its header"),
        ("<html><table></table></html>", "save it as CSV"),
        ("PK\x03\x04 cut short", "damaged"),
        ("PAR1 cut short", "damaged"),
        (PLAIN.replace("345", "about 345"), "row 4, column 'Calls': 'about 345' is not a number"),
        (PLAIN.replace("345", "-345"), "row 4.*negative"),
        (PLAIN.replace("345", "1e99"), "row 4.*over the limit"),
        (PLAIN.replace("1200", "1,200"), "row 3 has 4 cells"),
        (PLAIN.replace("180.5", '"180.5'), "quote"),
        (PLAIN.replace("AHT (s)", "Arrivals"), "`columns.count`"),
        (PLAIN.replace("AHT (s)", "AHT"), "`duration_unit`"),
        (PLAIN.replace("01-31 09:00", "01-32 09:00"), "row 4.*not a date"),
        (PLAIN.replace("01-31 09:00", "01-31 29:00"), "row 4.*not a time of day"),
        (PLAIN.replace("2024-01-31 09:00", "1970-01-01 09:00"), "over the limit.*`filter.since`"),
        (PLAIN + "2024-01-31 09:37,4,100", "grid"),
        (PLAIN + "2024-01-30 09:00,4,100", "row 6.*`repeats`"),
        ("Time;Calls\n2024-01-30 09:00;1.200\n2024-01-30 09:30;1.300", "row 2.*`decimal`"),
        ("Date,Calls\n2024-01-30,100\n2024-01-31,120", "no times of day"),
        ("Time,A,B\n2024-01-30 09:00,1,2\n2024-01-30 09:30,3,4", "`columns.count`"),
    ],
)
def test_what_cannot_be_read_says_where_and_what_to_do(save, text, message):
    with pytest.raises(InputError, match=message) as error:
        read_history(save(text))
    assert "calls.csv" in str(error.value)


def test_missing_file_and_misspelt_column(save, tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        read_history(tmp_path / "nowhere.csv")
    with pytest.raises(InputError, match=r"`columns\.count`.*did you mean 'Calls'"):
        read_history(save(PLAIN), ReadOptions(columns=Columns(count="Cals")))


@pytest.mark.parametrize("limit", ["rows", "bytes"])
def test_size_limits(save, monkeypatch, limit):
    monkeypatch.setitem(LIMITS, limit, 3)
    with pytest.raises(InputError, match=f"{limit} is over the limit of 3"):
        read_history(save(PLAIN))


def test_queues_are_summed_with_handle_times_weighted_by_calls(save):
    history, _ = read_history(save(PLAIN + "2024-01-31 09:00,345,250"), ReadOptions(repeats="sum"))
    assert (history.counts[1, 18], history.handle_times[1, 18]) == (690, 200)


def hourly(counts):
    rows = [f"2024-01-{1 + 7 * week:02d},{hour},{n}" for week, day in enumerate(counts) for hour, n in day.items()]
    return "\n".join(["Date,Hour,Arrivals", *rows])


@pytest.mark.parametrize(
    ("usual", "gaps", "expected"),
    [(2, None, 0), (200, None, np.nan), (2, "missing", np.nan), (200, "zero", 0)],
)
def test_an_absent_interval_is_zero_only_where_zero_is_plausible(save, usual, gaps, expected):
    full = dict.fromkeys((9, 10, 11), usual)
    history, _ = read_history(save(hourly([full, {9: usual, 11: usual}, full])), ReadOptions(gaps=gaps))
    np.testing.assert_array_equal(history.counts[1, 8:12], [0, usual, expected, usual])


def test_empty_counts_and_absent_days_are_missing_not_zero(save):
    history, account = read_history(save(hourly([{9: 5, 10: "#N/A"}, {}, {9: 6, 10: 7}])))
    np.testing.assert_array_equal(history.counts[:, 9:11], [[5, np.nan], [6, 7]])
    assert "2024-01-08" in notes_among(account.notices)[-1]


def test_the_hour_repeated_in_autumn_is_not_doubled(save):
    rows = [f"2024-11-03 {hour}:00,{n}" for hour, n in [(0, 5), (1, 6), (1, 7), (2, 8)]]
    history, account = read_history(save("\n".join(["Time,Calls", *rows])))
    assert history.counts[0, :3].tolist() == [5, 6, 8]
    assert "clocks went back" in account.dropped[0].reason
