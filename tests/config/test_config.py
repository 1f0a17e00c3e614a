import pytest
import yaml
from support import ROOT, cell, study_of

from peakstaff.errors import InputError

CLEAN = """\
replications: 1000
experiments:
  a:
    arrivals: ["H2(1,4)", M]
    service: "LN(1,4)"
    patience: [none, "M(0.25)"]
    mean_rate: 100
    alpha: [0.1, 0.5]
"""
MESSY = """\
# Bürozeiten
Experiments:
  a: {Alpha: [50%, 1e-1, 0.10], Mean Rate: 1e2, service: ln(1, 4.0), patience: [m(1/4), ~],
      arrivals: [m, H2(1,4)], method: SRS}
REPLICATIONS: 1e3
"""


@pytest.fixture
def study(tmp_path):
    def load(text, encoding="utf-8", **overrides):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return study_of(tmp_path / "c.yaml", **overrides)

    return load


@pytest.fixture
def mistakes(study):
    def load(text):
        with pytest.raises(InputError) as caught:
            study(text)
        return str(caught.value)

    return load


def cell_files(study):
    return {path for path in study.stored if not path.endswith("checksums.json")}


def files(study):
    """Their paths, and the text of each saved config."""
    return (
        sorted(study.stored),
        sorted(study.published),
        sorted(task.arguments["config"] or "" for task in study.publications),
    )


def with_keys(**changes):
    return yaml.safe_dump(
        {"experiments": {"a": {"arrivals": "M", "service": "M", "mean_rate": 10, "alpha": 0.1} | changes}}
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_any_spelling_order_and_encoding_asks_for_the_same_files(study, encoding):
    assert files(study(MESSY.replace("\n", "\r\n"), encoding)) == files(study(CLEAN))


def test_every_mistake_at_once_with_its_line_key_and_fix(mistakes):
    message = mistakes(
        """\
replicatons: 10
seed: -1
experiments:
  a:
    arrivals: [M, H3]
    service: M
    service: D
    mean_rate: 1,5
    alpha: 10
    method: sqrt
    rate: {amplitud: 0.5}
    window: [50, 200]
  b: {arrivals: M}
"""
    )
    expected = [
        "line 1: replicatons: unknown key; did you mean 'replications'?",
        "line 2: seed: -1 is out of range",
        "line 5: experiments.a.arrivals[2]: unknown distribution 'h3'",
        "line 7: experiments.a.service: repeated key, first at",
        "line 8: experiments.a.mean_rate: '1,5' is not a number; use a point",
        "line 9: experiments.a.alpha: 10 is out of range; it must be above 0 and below 1 (for a percentage write 10%)",
        "line 10: experiments.a.method: unknown value 'sqrt'",
        "line 11: experiments.a.rate.amplitud: unknown key; did you mean 'amplitude'?",
        "line 12: experiments.a.window: it ends after the horizon 96",
        "line 13: experiments.b.service: this key is required",
        "line 13: experiments.b.mean_rate: this key is required",
        "line 13: experiments.b.alpha: this key is required",
    ]
    assert [line for line in expected if line not in message] == []
    assert "12 mistakes" in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"method": "given"}, "schedule: method given needs one"),
        ({"schedule": {"every": 1, "servers": [3]}}, "add 'method: given'"),
        ({"method": "given", "schedule": {"times": [1, 2], "servers": [1, 2]}}, "start at 0"),
        ({"method": "given", "schedule": {"every": 1, "servers": [1.5]}}, "not a whole number"),
        ({"arrivals": "M(2)"}, "must have mean 1"),
        ({"service": "none"}, "only patience can be none"),
        ({"service": {"type": "ipp", "scv": 4}}, "is an arrival process"),
        ({"arrivals": {"type": "mmpp", "rates": [1, 2], "generator": [[-1, 2], [1, -1]]}}, "row 1 of the generator"),
        ({"arrivals": {"type": "mmpp", "rates": [1, 2], "generator": [[0, 0], [1, -1]]}}, "reachable"),
        ({"arrivals": {"type": "mixed", "level": "E2"}}, "infinite c_A²"),
        ({"target": "abandon"}, "nobody abandons"),
        ({"target": {"service_level": 80}, "alpha": None}, "like 0.8 or 80%"),
        ({"target": {"service_level": 0.8}}, "this is unused"),
        ({"alpha": []}, "the list is empty"),
        ({"replications": [10, 20]}, "a single value"),
        ({"rate": {"every": 1, "values": [0, 0]}}, "every rate is 0"),
        ({"rate": [{"name": "x"}, {"name": "x", "amplitude": 0.5}]}, "same name"),
        ({"figures": {"f": {"where": {"alpha": 0.3}}}}, "figures.f.where: no cell"),
        ({"figures": {"f": {"y": "pdo"}}}, "figures.f.y: unknown value 'pdo'; did you mean 'pod'"),
        ({"figures": {"../f": {}}}, "a name becomes a file"),
        ({"figures": {"f": {"between": [200, 300]}}}, "within the horizon"),
        ({"mean_rate": 1e6}, "96,236,086 customers in a replication, and the limit is 10,000,000"),
        ({"step": 1e-9}, "probes in a replication"),
        ({"rate": {"frequency": 1e9}}, "changes of rate"),
        ({"replications": 1e7, "shard_size": 1}, "10,000,000 shards"),
        ({"mean_rate": list(range(1, 1001)), "offset": list(range(1000))}, "1,000,000 cells, and the limit is 20,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_is_named(mistakes, changes, words):
    assert words in mistakes(with_keys(**changes))


@pytest.mark.parametrize(
    "name", ["../up", "/abs", "a b", "$(touch x)", "a;b", "-rf", ".", "{name}", "store", "Archives", "a\nb"]
)
def test_a_name_cannot_escape_or_be_code(mistakes, name):
    message = mistakes(yaml.safe_dump({"experiments": {name: yaml.safe_load(with_keys())["experiments"]["a"]}}))
    assert "a name becomes a file" in message or "reserved" in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "nothing to run"),
        ("- 1", "top level"),
        ("a:\n\tb: 1", "line 2: not valid YAML"),
        ("a: [1", "not valid YAML"),
        ("a: &x [*x]", "repeating alias"),
        ("a: \x00\x01 some more text", "not valid YAML"),
    ],
)
def test_a_file_that_is_no_config(mistakes, text, words):
    assert words in mistakes(text)


def test_overrides_and_defaults_reach_the_cells(study):
    def shards(found):
        return sum("/shards/" in path for path in found.stored)

    assert shards(study(CLEAN)) == 16
    assert shards(study(CLEAN, replications=1500)) == 24
    assert shards(study(CLEAN + "    replications: 10\n", replications=1500)) == 8


def test_experiments_share_the_cells_that_they_have_in_common(study):
    second = "  b: {arrivals: M, service: 'LN(1,4)', mean_rate: 100, alpha: 0.1, replications: 500}\n"
    assert cell_files(study(CLEAN + second)) == cell_files(study(CLEAN))


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.name)
def test_a_shipped_config_resolves_to_one_that_asks_for_the_same_files(study, path):
    original = study_of(path)
    assert files(study(yaml.safe_dump(original.config.resolved(), sort_keys=False))) == files(original)


def test_inherited_keys_that_go_unused_do_not_spoil_the_resolved_config(study):
    original = study(
        """\
alpha: 0.1
schedule: {every: 1, servers: [12]}
arrivals: M
service: M
mean_rate: 10
experiments:
  own_value: {target: {service_level: 0.8}}
  mixed: {cases: [{method: srs}, {method: given}]}
"""
    )
    assert files(study(yaml.safe_dump(original.config.resolved(), sort_keys=False))) == files(original)


@pytest.mark.parametrize(("written", "volume"), [("+10%", 1.1), ("-10%", 0.9), ("110%", 1.1), ("1.1", 1.1)])
def test_plans_take_top_level_keys_and_a_signed_volume(study, written, volume):
    top = "target: service_level\nalpha: 80%\nmin_servers: 3\npatience: M(5min)\n"
    data = ROOT / "config/examples/synthetic_forecast.csv"
    plan = study(f"{top}plans:\n  p:\n    data: {data}\n    volume: {written}\n").config.plans["p"]
    assert (plan.volume, plan.target[0].written, plan.min_servers, plan.patience.value.mean) == (
        volume,
        "service_level",
        3,
        300,
    )


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ("arrivals", ["M", "D"]),
        ("service", ["M", "D"]),
        ("patience", ["none", "M"]),
        ("rate", ["sinusoid", "constant"]),
        ("mean_rate", [10, 20]),
        ("target", ["pod", "service_level"]),
        ("alpha", [0.1, 0.2]),
        ("method", ["srs", "calibrated"]),
        ("interval", ["none", 1]),
        ("offset", [0, 1]),
    ],
)
def test_a_value_added_to_any_axis_adds_one_cells_files_and_keeps_the_rest(study, axis, values):
    before, after = cell_files(study(with_keys())), cell_files(study(with_keys(**{axis: values})))
    assert before < after and len(after) == 2 * len(before)


@pytest.mark.parametrize(
    ("axis", "value", "label"),
    [
        ("service", {"type": "empirical", "values": [1, 2, 4]}, "Empirical#c027e2"),
        ("arrivals", {"type": "ipp", "scv": 4}, "IPP#b61b80"),
        ("arrivals", {"type": "mixed", "level": "E2"}, "Mixed#b27d38"),
        ("rate", {"every": 1, "values": [1, 2]}, "table#707646"),
    ],
)
def test_labels_made_from_digests_are_those_in_stored_results(axis, value, label):
    assert cell(**{axis: value}, method="poisson").axes[axis] == label
