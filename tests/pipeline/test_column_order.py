"""Programs read tables by position. These lists are released: append to them, and change nothing else."""

import io

import pandas as pd
import pytest
from support import ROOT, Project, tiny

import peakstaff
from peakstaff.cli import main

pytestmark = pytest.mark.usefixtures("short_replays")


def with_ends(names):
    return " ".join(f"{name} {name}_low {name}_high" for name in names.split())


AXES = "arrivals service patience rate mean_rate target alpha method interval offset"
MEASURES = with_ends("pod customer_pod service_level abandon mean_wait customer_wait mean_queue mean_in_system")
SUMMARY = f"""{AXES} replications arrival_scv peakedness z beta achieved miss rms_deviation pod_min pod_max
    pod_half_width {MEASURES} unserved answer_within mean_rho max_occupancy mean_servers server_hours extra_servers
    warnings stage exponent takes share upstream half_width probes {with_ends("chain_time through_time")}
    {with_ends("pod_plain customer_pod_plain service_level_plain abandon_plain mean_wait_plain customer_wait_plain")}
    {with_ends("mean_queue_plain mean_in_system_plain")} total_servers total_cost queue variant"""
SERIES = f"""{AXES} t arrival_rate offered_load servers rho extra_servers pod customer_pod service_level abandon
    mean_wait customer_wait mean_queue mean_in_system pod_low pod_high stage exponent takes share upstream
    queue variant"""
PLAN = "day start end arrivals servers people offered_load target alpha"
BACKTEST = f"""method target alpha achieved low high staff_hours days days_on_target basis
    {with_ends("customer_pod service_level abandon customer_wait pod mean_wait")}
    paid_hours forecast_error hours_at_target plans plan_low plan_high"""
BACKTEST_END = "ordinary_achieved ordinary_low ordinary_high overtime_hours"
SHIFTS = "day shift start end breaks people paid_hours"
STAFFING = "start end servers offered_load"
TABLES = {
    "a/summary.csv": f"cell {SUMMARY}",
    "a/summary.parquet": f"cell {SUMMARY}",
    "a/timeseries.parquet": f"cell {SERIES}",
    "a/calibration.csv": f"""cell {AXES} round stage replications mean_servers achieved low high rms expected reached
        exponent takes share upstream chain_stage queue variant""",
    "a/differences.csv": f"""cell stage {AXES} exponent takes share upstream changed changed_stage baseline
        baseline_cell replications mean_servers {MEASURES} queue variant""",
    "a/groups.csv": """cell group mean_servers overtime cost occupancy overtime_low overtime_high cost_low cost_high
        occupancy_low occupancy_high server_hours overtime_hours serves order unit_cost replications
        method interval offset variant""",
    "a/head_counts.csv": "cell group start end servers method interval offset variant",
    "a/tables/summary.csv": "alpha offset pod",
    "a/tables/comparison.csv": "source quantity case printed ours low high verdict",
    "plain/plan.csv": PLAN,
    "plain/backtest.csv": f"{BACKTEST} {BACKTEST_END}",
    "plain/backtest_days.csv": """method date forecast arrivals staff_hours achieved target alpha planned_on surge
        overtime_hours""",
    "plain/dated.csv": """date start end arrivals arrivals_low arrivals_high servers people people_unrounded
        offered_load customer_pod service_level customer_wait abandon occupancy target alpha
        handle_time erlang_servers""",
    "plain/expected.csv": "target alpha expected expected_low expected_high chance confidence method",
    "plain/observed.csv": "date arrivals present_hours observed modelled held_out measure",
    "plain/fit.csv": "quantity value low high",
    "full/plan.csv": f"{PLAN} recommended",
    "full/backtest.csv": f"""{BACKTEST} covering_achieved covering_paid_hours erlang_covering_achieved
        erlang_covering_paid_hours {BACKTEST_END}""",
    "full/shifts.csv": f"{SHIFTS} target alpha",
}
PEOPLE = "day,start,people\n" + "".join(f"Monday,{hour}:00,4\n" for hour in range(8, 12))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("columns")
    forecast = "Day,Start,Volume,AHT (s)\n" + "".join(f"Monday,{hour}:00,20,300\n" for hour in range(8, 12))
    (folder / "forecast.csv").write_text(forecast)
    (folder / "people.csv").write_text(PEOPLE)
    claim = {"source": "none", "quantity": "pod", "where": {"alpha": 0.2, "offset": 0}, "printed": ["0.2"]}
    tables = {
        "summary": {"kind": "summary", "values": ["pod"]},
        "comparison": {"kind": "comparison", "replications": 10, "claims": [claim]},
    }
    plain = {"data": "forecast.csv", "forecast": True, "alpha": 0.2}
    full = plain | {"roster": "people.csv", "shifts": {"types": {"half": {"length": "4h"}}}}
    config = tiny(alpha=[0.2, 0.3], offset=[0, 1], tables=tables) | {"plans": {"plain": plain, "full": full}}
    Project(folder).run(config, *(f"results/{table}" for table in TABLES))
    return folder / "results"


def test_every_published_table(results):
    read = {".csv": pd.read_csv, ".parquet": pd.read_parquet}
    found = {table: list(read[(results / table).suffix](results / table)) for table in TABLES}
    assert found == {table: columns.split() for table, columns in TABLES.items()}
    published = {file.name for file in results.glob("*/[!.]*") if file.suffix in read}
    assert published <= {table.split("/")[-1] for table in TABLES}, "list the new table's columns here"


@pytest.mark.parametrize("chain", [{}, {"then": [{"service": "M", "alpha": 0.5}]}])
def test_the_frames_of_the_python_interface(chain):
    model = {"mean_rate": 5, "alpha": 0.5, "replications": 2, "horizon": 8} | chain
    found = peakstaff.simulate(**model)
    assert (list(found.summary), list(found.timeseries)) == (SUMMARY.split(), SERIES.split())
    assert list(peakstaff.staff(**model)) == STAFFING.split() + ["stage"] * len(chain)


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        (["staff", "--mean-rate", "5", "--alpha", "0.5"], STAFFING),
        (["read", str(ROOT / "config/examples/synthetic_calls.csv")], "date start arrivals handle_time abandoned"),
        (["shifts", "people.csv", "--rules", "rules.yaml"], SHIFTS),
    ],
)
def test_what_the_commands_print_as_csv(command, columns, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_text(PEOPLE)
    (tmp_path / "rules.yaml").write_text("types: {half: {length: 4h}}")
    monkeypatch.setattr("sys.argv", ["peakstaff", *command, "--csv"])
    main()
    assert list(pd.read_csv(io.StringIO(capsys.readouterr().out))) == columns.split()
