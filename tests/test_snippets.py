"""The manual's snippets, pasted where a reader would paste them."""

import re
import shlex
import shutil
import sys
import textwrap

import pytest
import yaml
from support import PAGES, ROOT, study_of

import peakstaff
from peakstaff import cli
from peakstaff.config.command_line import checked_plan, queues_of, settings_of
from peakstaff.config.shifts import read_rules
from peakstaff.errors import InputError
from peakstaff.pipeline.plans.arguments import with_default_target
from peakstaff.reading.layouts.layout import Layout

EXAMPLES = ROOT / "config/examples"
FIRST_EXPERIMENT, FIRST_PLAN = (ROOT / f"docs/getting-started/first-{name}.md" for name in ("experiment", "plan"))
STARTER, PLAN_STARTER = ((EXAMPLES / name).read_text() for name in ("starter.yaml", "plan.yaml"))
# Keys that belong deeper in a config than an experiment or a plan, with what must stand around them.
SURROUNDINGS = {
    "takes": "patience: M\nthen:\n  - service: M\n    alpha: 0.1\n    {}",
    "days_on": "shifts: {{types: {{day: {{length: 8h}}}}, {}}}",
    "days_off": "shifts: {{types: {{day: {{length: 8h}}}}, {}}}",
    "where": "then: [{{service: M, alpha: 0.1}}]\nfigures:\n  second:\n    {}",
}


def blocks(language, pages=PAGES):
    return [block for page in pages for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


def lines_of(page):
    """Each `key: value` in its running text and tables. Two that "and" joins in a table's cell are pasted together."""
    line = r"`([a-z_.]+: [^`]+)`"
    found = re.findall(rf"\| {line} and {line}|{line}", page.read_text())
    return ["\n".join(filter(None, lines)) for lines in found]


def commands(*start):
    found = [shlex.split(line, comments=True) for block in blocks("sh") for line in block.splitlines()]
    own = [words[: words.index(">")] if ">" in words else words for words in found]
    return [words for words in own if tuple(words[: len(start)]) == start]


def pasted(config, snippet):
    """Into the config's last entry, in place of the lines with the same keys."""
    for key in re.findall(r"^([\w.]+):", snippet, re.MULTILINE):
        config = re.sub(rf"^    {key}:.*\n", "", config, flags=re.MULTILINE)
    return config + textwrap.indent(snippet.rstrip(), "    ") + "\n"


def mistakes_in(config, folder):
    (folder / "pasted.yaml").write_text(config)
    try:
        return "" if study_of(folder / "pasted.yaml").published else "it makes nothing"
    except InputError as error:
        return str(error)


WHOLE = [block for block in blocks("(?:yaml|text)") if re.search(r"^(experiments|plans):", block, re.MULTILINE)]
(RULES,) = [block for block in blocks("yaml") if block.startswith("types:")]
(LAYOUT,) = blocks("yaml", [ROOT / "docs/guides/known-layouts.md"])
FRAGMENTS = [block for block in blocks("yaml") if block not in (*WHOLE, RULES, LAYOUT)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A reader's, with the files that the manual speaks of."""
    for name in ("synthetic_calls.csv", "calls.csv"):
        shutil.copy(EXAMPLES / "synthetic_calls.csv", tmp_path / name)
    shutil.copy(EXAMPLES / "synthetic_channels.csv", tmp_path)
    (tmp_path / "rules.yaml").write_text(RULES)
    (tmp_path / "roster.csv").write_text("day,start,end,servers\nMonday,08:00,18:00,9\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_whole_config_is_valid(folder):
    assert len(WHOLE) >= 5
    for config in WHOLE:
        for name in re.findall(r"data: (\S+)", config):
            (folder / name).touch()
        assert mistakes_in(config, folder) == ""


def test_the_starter_is_the_experiment_that_the_manual_shows():
    (shown,) = blocks("yaml", [FIRST_EXPERIMENT])
    assert yaml.safe_load(shown)["experiments"] == yaml.safe_load(STARTER)["experiments"]


@pytest.mark.parametrize(
    ("page", "config"),
    [(FIRST_EXPERIMENT, STARTER), (FIRST_PLAN, PLAN_STARTER), (FIRST_PLAN, *blocks("yaml", [FIRST_PLAN]))],
    ids=["init", "init --plan", "plan"],
)
def test_the_lines_of_a_first_page_fit_its_config_singly_and_together(folder, page, config):
    lines, grown = lines_of(page), config
    assert len(lines) >= 7
    for line in lines:
        assert mistakes_in(pasted(config, line), folder) == "", line
        grown = pasted(grown, line)
    assert mistakes_in(grown, folder) == ""


def test_every_other_snippet_fits_a_starter(folder):
    """The config reference is left out: it is made from the models, and its snippets name kinds of section."""
    pages = [page for page in PAGES if page not in (FIRST_EXPERIMENT, FIRST_PLAN, ROOT / "config/README.md")]
    lines = [line for page in pages for line in lines_of(page) if not line.startswith("config:")]  # a Snakefile's
    assert len(lines) >= 10 and FRAGMENTS
    for snippet in (*lines, *FRAGMENTS):
        whole = SURROUNDINGS.get(snippet.partition(":")[0], "{}").format(snippet)
        starter = re.sub(r"    alpha:.*\n", "", STARTER) if snippet.startswith("target:") else STARTER  # as it says
        mistakes = [mistakes_in(pasted(config, whole), folder) for config in (starter, PLAN_STARTER)]
        assert "" in mistakes, snippet


def test_the_layout_is_a_declaration_that_knows_its_export(tmp_path):
    (tmp_path / "acme.yaml").write_text(LAYOUT)
    layout = Layout.declared_in(tmp_path / "acme.yaml")
    export = {"When": ["2024-01-08 09:00:00"], "Ref": ["1"], "Who": [""], "What": ["QUEUED"]}
    assert layout.fits(export) and not layout.fits(export | {"What": ["OPENED"]})


def test_the_precision_is_reached_in_the_starter():
    """By its noisiest cell, with whatever else the starter sets."""
    (line,) = [line for line in lines_of(FIRST_EXPERIMENT) if line.startswith("precision")]
    config = yaml.safe_load(pasted(STARTER, line))
    settings = config | config["experiments"]["first"] | {"alpha": 0.5, "method": "poisson"}
    del settings["experiments"]
    assert peakstaff.simulate(**settings).summary["half_width"][0] <= settings["precision"]


def test_every_command_has_flags_that_exist():
    found = [words for words in commands("peakstaff") if words[1] != "run"]  # whose flags are Snakemake's
    assert len(found) >= 8
    for words in found:
        assert cli._parser().parse_args(words[1:]).command


def test_a_plan_command_is_valid_and_overrides_nothing_that_the_sample_holds(folder):
    assert len(commands("peakstaff", "plan")) >= 3
    for words in commands("peakstaff", "plan"):
        given = vars(cli._parser().parse_args(words[1:]))
        flags = [f"{key}={given[key]}" for key in cli.PLAN_OPTIONS if given[key]]
        settings = {"data": given["files"], **queues_of(given["queue"]), **settings_of([*flags, *given["set"]])}
        plan = checked_plan(with_default_target(settings), "the manual")
        assert not {"service", "patience"} & plan.model_fields_set, words
    assert read_rules(EXAMPLES / "shifts.yaml").rules().types  # which the README offers as `rules.yaml`


@pytest.mark.parametrize(
    ("start", "heading"), [(("staff",), "peakedness z = "), (("read", "calls.csv"), "duration_seconds")]
)
def test_the_quick_commands_run(folder, monkeypatch, capsys, start, heading):
    assert commands("peakstaff", *start)
    for words in commands("peakstaff", *start):
        monkeypatch.setattr(sys, "argv", words)
        cli.main()
        assert heading in capsys.readouterr().out


def test_every_config_that_a_command_names_is_valid():
    named = {word for words in commands("snakemake") for word in words if word.startswith("config/")}
    assert len(named) >= 4
    for path in named:
        assert study_of(ROOT / path).published


def test_the_python_example_runs(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    (example,), names = blocks("python"), {}
    exec(example, names)
    assert names["results"].summary["pod_high"][0] < 0.1  # it adds two servers to a schedule for 0.1
