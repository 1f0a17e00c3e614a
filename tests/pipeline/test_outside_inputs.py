"""What a machine brings to a run either changes no stored file, or changes its path."""

import datetime
import locale
import os
import re
import sys
import zoneinfo
from importlib import metadata, resources

import holidays
import matplotlib as mpl
import numpy as np
import pytest
import yaml
from support import ROOT, run, study_of, tiny

from peakstaff.model import time_zones
from peakstaff.model.week import HOUR
from peakstaff.pipeline import code_digests, outside_inputs
from peakstaff.reports.style import house_style

SOURCES = [file.read_text() for file in code_digests.PACKAGE.rglob("*.py")]
AFTER_THE_FIT = {
    f"plans.{job}"
    for job in ("staff", "check", "people", "backtest", "shifts", "tabulate", "draw_demand", "draw", "page")
}
WORK = """
import hashlib
import numpy as np
from peakstaff.reading import ReadOptions, read_file
from peakstaff.reports import sheets
from peakstaff.reports.experiments import declared_figures
from peakstaff.reports.plans import pictures
from peakstaff.reports.plans.drawing import axes as plan_axes
def draw(axes):
    axes.plot(np.arange("2024-02-27", "2024-03-03", dtype="datetime64[D]"), [1000.5, 2, 3, 4, 5])
    plan_axes.date_axis(axes)
print(hashlib.sha256(repr(pictures.chart(sheets.Panel("", draw))).encode()).hexdigest())
curves = [("M", 1.0, {"expected_arrivals": np.arange(1.0, 4), **dict.fromkeys(("index", "low", "high"), np.ones(3))})]
picture = declared_figures.draw_figure("title", [{"kind": "dispersion", "curves": curves}], [], None)
print(*(hashlib.sha256(content).hexdigest() for content in picture))
print(read_file(["calls.csv"], "history", ReadOptions(timezone="Europe/Paris")).content.log.times[:3].tolist())
"""


def test_a_users_settings_change_no_figure_and_no_time(tmp_path):
    times = np.arange("2024-03-04", "2024-03-18", 601, dtype="datetime64[s]")
    (tmp_path / "calls.csv").write_text("time\n" + "".join(f"{time}Z\n" for time in times))
    usual = run([sys.executable, "-c", WORK], cwd=tmp_path)
    assert usual.returncode == 0, usual.stdout
    (tmp_path / "matplotlibrc").write_text(
        "axes.facecolor: red\nfont.family: serif\nsavefig.bbox: tight\npdf.compression: 0\ntext.usetex: True\n"
        "timezone: Asia/Tokyo\ndate.epoch: 2000-01-01T07:00:00\naxes.formatter.use_locale: True\n"
    )
    (tmp_path / "Europe").mkdir()
    (tmp_path / "Europe/Paris").write_bytes(resources.files("tzdata").joinpath("zoneinfo/Asia/Tokyo").read_bytes())
    settings = {"PYTHONTZPATH": str(tmp_path), "TZ": "Asia/Tokyo", "SOURCE_DATE_EPOCH": "1"}
    assert run([sys.executable, "-c", WORK], cwd=tmp_path, env=os.environ | settings).stdout == usual.stdout


def test_figures_are_drawn_in_the_plain_locale_and_leave_the_users_settings_as_they_were():
    before = locale.setlocale(locale.LC_TIME)
    try:
        own = locale.setlocale(locale.LC_TIME, "C.UTF-8" if sys.platform == "linux" else "de_DE.UTF-8")
        with mpl.rc_context({"axes.facecolor": "red"}):
            with house_style():
                assert locale.setlocale(locale.LC_TIME) == "C"
            assert (locale.setlocale(locale.LC_TIME), mpl.rcParams["axes.facecolor"]) == (own, "red")
    finally:
        locale.setlocale(locale.LC_TIME, before)


def test_no_date_is_worded_by_the_locale():
    assert [found for source in SOURCES for found in re.findall(r"(?:strftime\(|\{\w+:).*%[aAbBcpxX]", source)] == []


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/Sao_Paulo", "Australia/Lord_Howe", "Asia/Kolkata"])
def test_offsets_and_repeated_hours_are_those_of_the_zones_rules(zone):
    with resources.files("tzdata").joinpath(f"zoneinfo/{zone}").open("rb") as file:
        rules = zoneinfo.ZoneInfo.from_file(file)
    hours = range(47 * 8766, 48 * 8766)
    instants = (np.array(hours)[:, None] * HOUR + [-0.5, 0, HOUR / 2]).ravel()
    offsets = [datetime.datetime.fromtimestamp(instant, rules).utcoffset().total_seconds() for instant in instants]
    assert time_zones.utc_offsets(zone, instants).tolist() == offsets
    middles = {hour: datetime.datetime(1970, 1, 1, 0, 30) + datetime.timedelta(hours=hour) for hour in hours}
    twice = [hour for hour, time in middles.items() if rules.utcoffset(time) > rules.utcoffset(time.replace(fold=1))]
    assert time_zones.repeated_hours(zone, hours[0], hours[-1]) == twice and len(twice) == (zone != "Asia/Kolkata")


def forget_digests():
    for cached in (code_digests.code_digest, outside_inputs.holidays_digest, *outside_inputs.LIBRARIES.values()):
        cached.cache_clear()


@pytest.fixture
def jobs_to_repeat(tmp_path, monkeypatch):
    """A function that gives the jobs whose stored paths have changed since the test began."""
    plan = {"data": str(ROOT / "config/examples/synthetic_calls.csv"), "alpha": 0.2, "holidays": "US"}
    plan |= {"timezone": "America/Chicago", "shifts": {"types": {"half": {"length": "4h"}}}}
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(tiny(figures={"pod": {}}) | {"plans": {"p": plan}}))
    before = study_of(tmp_path / "c.yaml").stored

    def changed():
        forget_digests()
        study = study_of(tmp_path / "c.yaml")
        return {study.tasks[path].job for path in study.stored if path not in before}

    yield changed
    monkeypatch.undo()
    forget_digests()


@pytest.mark.parametrize(
    ("package", "jobs"),
    [
        ("scipy", {"plans.shifts", "plans.tabulate", "plans.draw_demand", "plans.draw", "plans.page"}),
        ("matplotlib", {"plot", "plans.draw_demand", "plans.draw", "plans.page"}),
        *((package, set()) for package in ("numpy", "holidays", "tzdata")),
    ],
)
def test_an_upgrade_repeats_only_what_the_version_decides(package, jobs, jobs_to_repeat, monkeypatch):
    version = metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: "99" if name == package else version(name))
    assert jobs_to_repeat() == jobs


@pytest.mark.parametrize(("country", "jobs"), [("US", {"plans.fit", *AFTER_THE_FIT}), ("FR", set())])
def test_a_new_holiday_repeats_the_plans_of_its_country(country, jobs, jobs_to_repeat, monkeypatch):
    listed = holidays.country_holidays

    def with_one_more(code, **options):
        return dict(listed(code, **options)) | ({datetime.date(2024, 3, 5): "New"} if code == country else {})

    monkeypatch.setattr(holidays, "country_holidays", with_one_more)
    assert jobs_to_repeat() == jobs


@pytest.mark.parametrize(
    ("zone", "jobs"), [("America/Chicago", {"plans.read", "plans.fit", *AFTER_THE_FIT}), ("Cuba", set())]
)
def test_new_rules_repeat_the_plans_of_their_zone(zone, jobs, jobs_to_repeat, monkeypatch):
    rules = time_zones.zone_rules
    monkeypatch.setattr(time_zones, "zone_rules", lambda name: rules("UTC" if name == zone else name))
    assert jobs_to_repeat() == jobs


def test_other_random_draws_repeat_the_simulations(jobs_to_repeat, monkeypatch):
    class Changed(np.random.Generator):
        def standard_gamma(self, shape, size):
            return super().standard_gamma(shape, size)[::-1]

    monkeypatch.setattr(np.random, "default_rng", lambda seed: Changed(np.random.PCG64(seed)))
    repeated = jobs_to_repeat()
    assert {"simulate", "summarize", "plans.staff", "plans.backtest"} <= repeated and not {
        "staff",
        "plans.read",
    } & repeated


def test_every_way_of_drawing_from_numpy_is_sampled_for_the_digest():
    own = {"standard_exponential", "standard_normal", "hyperexponential"}  # see simulation/generator.py
    used = {method for source in SOURCES for method in re.findall(r"\brng\.(\w+)", source)}
    sampled = (code_digests.PACKAGE / "pipeline/outside_inputs.py").read_text()
    assert used - own == set(re.findall(r"\brng\.(\w+)", sampled))
