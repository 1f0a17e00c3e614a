"""A planner's words mean what the standard keys mean, and every fix that a message offers is accepted."""

import re

import pytest

from peakstaff.config.command_line import checked_plan
from peakstaff.config.load import load_config
from peakstaff.config.resolved import resolved_section
from peakstaff.errors import InputError


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "new").mkdir()
    for name in ("calls.csv", "new/tuesday.csv", "new/Users.csv", "café.csv"):
        (tmp_path / name).touch()

    def read(text, top=""):
        data = "" if "data:" in text else "data: calls.csv, "
        (tmp_path / "c.yaml").write_text(f"{top}\nplans:\n  desk: {{{data}{text}}}\n", encoding="utf-8")
        config = load_config([tmp_path / "c.yaml"])
        config.raise_problems()
        return resolved_section(config.plans["desk"])

    return read


@pytest.mark.parametrize(
    ("words", "standard"),
    [
        ("target: 80/20", "target: {service_level: 0.8}"),
        ("target: 80/120", "target: {service_level: 0.8}, answer_within: 2min"),
        ("target: 95%/4h", "target: {service_level: 0.95}, answer_within: 4h"),
        ("target: 90% in 15 s", "target: {service_level: 0.9}, answer_within: 15s"),
        ("target: {service_level: 80/30}", "target: {service_level: 0.8}, answer_within: 30s"),
        ("target: {service_level: 4/5}", "target: {service_level: 0.8}"),
        ("Service Level: 80%, answer_within: 30s", "target: {service_level: 0.8}, answer_within: 30s"),
        ("service_level: 70/30", "target: {service_level: 0.7}, answer_within: 30s"),
        ("service_level: 80%, alpha: 0.1", "target: [customer_pod, {service_level: 0.8}], alpha: 0.1"),
        ("target.abandon: 2%", "target: {abandon: 0.02}"),
        ("alpha: 0.1, AHT: 5min", "alpha: 0.1, service: 'LN(5min, 1)'"),
        ("alpha: 0.1, service: 300 s, patience: 3min", "alpha: 0.1, service: 'LN(5min, 1)', patience: M(3min)"),
        ('alpha: 0.1, data: "new\\tuesday.csv"', "alpha: 0.1, data: new/tuesday.csv"),
        ('alpha: 0.1, data: "new\\Users.csv"', "alpha: 0.1, data: new/Users.csv"),
        ('alpha: 0.1, data: "new\\\\Users.csv"', "alpha: 0.1, data: new/Users.csv"),
        ('alpha: 0.1, data: "caf\\u00e9.csv"', "alpha: 0.1, data: café.csv"),
        (
            "alpha: 0.1, holidays: de_by, events: {2027-03-01 to 2027-03-02: +40%, 2027-03-05: closed}",
            "alpha: 0.1, holidays: DE-BY, events: {2027-03-01: 1.4, 2027-03-02: +40%, 2027-03-05: closed}",
        ),
    ],
)
def test_they_mean_the_standard_keys(plan, words, standard):
    assert plan(words) == plan(standard)


def test_a_plans_own_words_override_the_top_level(plan):
    assert plan("service_level: 80%", top="alpha: 0.1") == plan("", top="target: 80/20") == plan("target: 80/20")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("target: 80/20, answer_within: 30s", "target: a plan has one time limit .* 20s and 30s"),
        ("target: [80/20, 90/60]", "one time limit"),
        ("target: 120/20", "out of range"),
        ("alpha: 0.1, aht: 5min, service: 4min", "aht: this is another name"),
        ("alpha: 0.1, aht: 300", "1 mistake:\n.*aht: '300' has no unit"),
        ("alpha: 0.1, holidays: Narnia", "unknown country"),
        ('alpha: 0.1, data: "C:\\Users\\me\\new.csv"', r"there is no file C:\\Users\\me\\new.csv"),
    ],
)
def test_mistakes_are_named_where_they_were_written(plan, words, message):
    with pytest.raises(InputError, match=message):
        plan(words)


@pytest.mark.parametrize(
    ("key", "wrong"),
    [
        *((key, wrong) for key in ("service", "aht", "patience") for wrong in ("300", "4:30", "0:04:30", "M", "M((")),
        ("service", "none"),
        ("interval", "30"),
        ("interval", "soon"),
        ("answer_within", "20"),
        ("full_time", "37.5"),
        ("shrinkage", "30"),
        ("service_level", "80"),
        ("service_level", "high"),
        ("target", "80%"),
    ],
)
def test_every_suggested_fix_is_accepted(plan, key, wrong):
    def settings(value):
        return {"data": "calls.csv", key: value}

    with pytest.raises(InputError) as refusal:
        checked_plan(settings(wrong), "test", needs_target=False)
    advice = re.split(r"write |like |as in ", str(refusal.value))[-1]
    fixes = [fix.strip('"') for fix in re.sub(r"%\)$", "%", advice).split(" or ")]
    for fix in fixes:
        plan(f"{key}: {fix if fix.startswith('{') else repr(fix)}", top="alpha: 0.1")
