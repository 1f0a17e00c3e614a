"""`peakstaff shifts`, its table and its rules, and its output as a roster."""

import datetime
import subprocess
from dataclasses import astuple

import forked
import pytest
from support import ROOT

from peakstaff.config.shifts import ShiftKeys, read_rules
from peakstaff.errors import InputError
from peakstaff.reading import ReadOptions, read_roster
from peakstaff.reading.kinds.people_needed import read_need

TABLE = "day,start,people\n" + "".join(f"Tue,{hour:02d}:00,2\n" for hour in range(8, 17))
RULES = """
types:
  holiday cover:
    length: 9h
    breaks: [{length: 1h, after: [3h, 5h], paid: false}, {length: 15min, after: 6h-8h}]
"""


def command(folder, *words, table=TABLE, rules=RULES):
    (folder / "t.csv").write_text(table)
    (folder / "r.yaml").write_text(rules)
    words = [forked.python(), "-m", "peakstaff", "shifts", "t.csv", "--rules", "r.yaml", *words]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True)


def test_the_csv_stands_alone_and_is_a_roster_whose_breaks_count_once(tmp_path):
    done = command(tmp_path, "--csv")
    assert done.returncode == 0 and "3 shifts take 24 paid hours" in done.stderr and "It is optimal" in done.stderr
    assert done.stdout.startswith("day,shift,start,end,breaks,people,paid_hours\nTue,holiday cover,08:00,17:00,")
    (tmp_path / "shifts.csv").write_text(done.stdout)
    roster, _ = read_roster(tmp_path / "shifts.csv")
    times, heads = astuple(roster.on(datetime.date(2027, 3, 2)))
    assert heads[(times >= 8 * 3600) & (times < 17 * 3600)].min() == 2 and heads.max() == 3
    assert roster.paid_breaks == pytest.approx(0.25 / 8)
    assert roster.servers_on(datetime.date(2027, 3, 2), 0.25 / 8).at(times).tolist() == heads.tolist()
    times, serving = astuple(roster.servers_on(datetime.date(2027, 3, 2), 0.1))
    assert serving[:-1] @ (times[1:] - times[:-1]) / 3600 == pytest.approx(0.9 * 24, abs=0.25)


def test_a_partial_roster_is_printed_and_does_not_exit_0(tmp_path):
    done = command(tmp_path, "--set", "max_people=2")
    assert done.returncode == 3 and "2 shifts take 16 paid hours" in done.stdout
    assert "short by 2.5 hours of work" in done.stderr
    assert "is 1 person short, because at most 2 people may work in a day (`max_people`)" in done.stderr


def test_a_break_after_midnight_belongs_to_its_shift(tmp_path):
    (tmp_path / "r.csv").write_text("day,start,end,breaks,people\nMon,22:00,06:00,02:00-02:30,2\nMon,22:00,06:00,,1\n")
    times, heads = astuple(read_roster(tmp_path / "r.csv")[0].on(datetime.date(2027, 3, 2)))
    assert ((times / 3600).tolist(), heads.tolist()) == ([0, 2, 2.5, 6], [3, 1, 3, 0])
    (tmp_path / "r.csv").write_text("day,start,end,lunch,people\nMon,09:00,17:00,1:00-1:30,2\n")
    with pytest.raises(InputError, match="row 2, column 'lunch': '1:00-1:30' is not breaks within the shift"):
        read_roster(tmp_path / "r.csv")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Time;Agents required\n08:00;2,3\n08:30;4\n", [("all", 8, 8.5, 3), ("all", 8.5, 9, 4)]),
        (
            "start,Mon,Tue\n08:00,1,2\n09:00,3,4\n",
            [("Monday", 8, 9, 1), ("Monday", 9, 10, 3), ("Tuesday", 8, 9, 2), ("Tuesday", 9, 10, 4)],
        ),
        (
            "date,start,end,arrivals,servers,people,people_unrounded\n2027-03-01,23:30,24:00,50,7,10,9.2\n",
            [("2027-03-01", 23.5, 24, 10)],
        ),
        (
            "start,people\n" + "".join(f"{hour}:00,1\n" for hour in (8, 9, 10, 11, 13, 14)),
            [("all", hour, hour + 1, 1) for hour in (8, 9, 10, 11, 13, 14)],
        ),
    ],
    ids=["fractions", "wide", "dated.csv", "closed for lunch"],
)
def test_tables_of_people_needed(tmp_path, text, expected):
    (tmp_path / "t.csv").write_text(text)
    rows = read_need(tmp_path / "t.csv").rows.to_numpy()
    assert [(day, start / 3600, end / 3600, people) for day, start, end, people in rows] == expected


@pytest.mark.parametrize("read", [read_need, read_roster])
def test_the_rows_of_two_targets_are_never_added_up(tmp_path, read):
    rows = "".join(f"Mon,a,08:00,16:00,,{n},8,customer_pod,0.{n}\n" for n in (1, 2))
    (tmp_path / "t.csv").write_text("day,shift,start,end,breaks,people,paid_hours,target,alpha\n" + rows)
    with pytest.raises(InputError, match="rows for 2 targets"):
        read(tmp_path / "t.csv")
    assert read(tmp_path / "t.csv", ReadOptions.of({}, {"keep": {"alpha": ["0.2"]}}, {}))


@pytest.mark.parametrize("cell", ["", "#REF!"])
def test_a_missing_number_is_not_taken_for_closed(tmp_path, cell):
    (tmp_path / "t.csv").write_text(TABLE.replace("09:00,2", f"09:00,{cell}"))
    with pytest.raises(InputError, match=r"row 3, column 'people'.* holds no number"):
        read_need(tmp_path / "t.csv")


def test_a_table_of_calls_is_not_taken_for_people(tmp_path):
    done = command(tmp_path, table=TABLE.replace("people", "calls"))
    assert done.returncode == 1 and "no column of people needed" in done.stderr


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("types: {a: {lenght: 8h}}", "line 1: types.a.lenght: unknown key; did you mean 'length'"),
        ("types: {a: {length: 8}}", "types.a.length: '8' has no unit"),
        ("types: {a: {length: 25h}}", "out of range"),
        ("types: {a: {length: 8h, starts: morning}}", "'morning' is not a time of day"),
        ("types: {a: {length: 8h, days: Mo-Xy}}", "is not days of the week"),
        ("types: {a: {length: 8h, breaks: {length: 1h, after: [5h, 3h]}}}", "the earliest start and then the latest"),
        ("types: {a: {length: 8h, breaks: [{length: 1h, after: 12h}]}}", "would end after the shift"),
        ("types: {a: {length: 8h, breaks: [{length: 1h, after: 3h}, {length: 1h, after: 3.5h}]}}", "without overlap"),
        ("types: {a: {length: 8h, max_share: 50%}}", "add up to less than 100%"),
        ("types: {a: {length: 8h, cost: 20}, b: {length: 4h}}", "types.b: other types have a `cost`"),
        ("types: {=SUM(A1): {length: 8h}}", "starts with a letter or digit"),
        ("types: {a: {length: [4h, 8h]}}", "write a range like 4h-8h, or a type for each length"),
        ("types: {a: {length: 8h-4h}}", "the shortest length and then the longest"),
        ("types: {a: {length: 4h-8h, breaks: {length: 1h, after: 4h}}}", "would end after the shortest shift"),
        ("types: {a: {length: 8h, min_people: 3, max_people: 2}}", "types.a.min_people: it is above"),
        ("days_on: 5", "types: this key is required"),
    ],
)
def test_a_mistake_in_the_rules_is_named(tmp_path, rules, message):
    (tmp_path / "r.yaml").write_text(rules)
    with pytest.raises(InputError) as caught:
        read_rules(tmp_path / "r.yaml")
    assert message in str(caught.value) and "r.yaml" in str(caught.value)


def test_rules_mean_the_same_however_they_are_spelled_and_when_written_out(tmp_path):
    (tmp_path / "a.yaml").write_text("types: {n: {length: 8.5h, starts: [22:00-02:00, 07:00], days: Sat-Mon}}")
    (tmp_path / "b.yaml").write_text(
        "Shifts:\n  Types:\n    n:\n      Length: 8h30\n      starts: 7am, 10pm to 2am\n      days: [Mon, weekend]",
        encoding="utf-16",
    )
    first, second = (read_rules(tmp_path / name) for name in ("a.yaml", "b.yaml"))
    assert first.rules() == second.rules() == ShiftKeys.model_validate(first.model_dump(exclude_none=True)).rules()


@pytest.mark.parametrize("written", ["4h-8.5h", "4-8.5h", "240min to 8h30", "4 – 8.5 h"])
def test_a_range_of_lengths_however_it_is_spelled_and_when_written_out(written):
    keys = ShiftKeys.model_validate({"types": {"a": {"length": written}}})
    (kind,) = ShiftKeys.model_validate(keys.model_dump(exclude_none=True)).rules().types
    assert (kind.length, kind.longest) == (4 * 3600, 8.5 * 3600)


def test_a_table_of_whole_days_needs_no_types(tmp_path):
    done = command(tmp_path, "--csv", table="day,people\nMon-Fri,2\nSat,0\nSun,0\n", rules="days_on: 5")
    assert done.returncode == 0 and "Sat" not in done.stdout and "10 shifts of 2 people" in done.stderr


def test_a_config_with_one_plan_serves_as_its_rules():
    assert list(read_rules(ROOT / "config/examples/shifts.yaml").types) == ["full", "part"]
