"""What tests in several folders share."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import forked
import pandas as pd
import pytest
import yaml

from peakstaff.config.load import load_config
from peakstaff.model.notation import parse_distribution
from peakstaff.pipeline.single_cell import single_cell, staffed_chain
from peakstaff.pipeline.study import Study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", ROOT / "results/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
Z = 4.0  # standard errors; a seeded test with this margin fails by chance once in 16,000 seeds


def distribution(text):
    return parse_distribution(text)[1]


def cell(**settings):
    return single_cell({"mean_rate": 10, "alpha": 0.2} | settings, "test")


def staffing_of(model):
    return staffed_chain(model)[-1][1]


def standard_error(row, measure):
    return (row[f"{measure}_high"] - row[f"{measure}_low"]) / (2 * 1.96)


def tiny(**changes):
    """A config whose run takes a few seconds."""
    experiment = {"arrivals": "H2(1,4)", "service": "LN(1,4)", "mean_rate": 10, "alpha": [0.2], "figures": {}}
    return {"seed": 1, "replications": 20, "shard_size": 10, "horizon": 8, "experiments": {"a": experiment | changes}}


@dataclass
class Project:
    """A working folder in which the real `snakemake` runs."""

    folder: Path
    checkout: Path = ROOT
    is_cold: bool = False  # whether its processes start afresh, as a user's do, or are forked

    def write(self, config):
        self.folder.mkdir(parents=True, exist_ok=True)
        text = config if isinstance(config, str) else yaml.safe_dump(config, sort_keys=False)
        (self.folder / "study.yaml").write_text(text)
        return self

    def command(self, *arguments):
        files = ["-s", self.checkout / "Snakefile", "-d", self.folder, "--configfile", self.folder / "study.yaml"]
        python = sys.executable if self.is_cold else forked.python()
        return [python, "-m", "snakemake", *arguments, *files, "--cores", "2"]

    def attempt(self, *arguments, **options):
        environment = os.environ | {"PYTHONPATH": str(self.checkout / "src")}
        return run(self.command(*arguments), cwd=self.folder, env=environment, **options)

    def run(self, config=None, *arguments):
        """What the run made. Its word on the shards is checked against the files."""
        if config is not None:
            self.write(config)
        before = self.shard_times()
        done = self.attempt(*arguments)
        assert done.returncode == 0, done.stdout
        assert work_in(done.stdout).get("shard", 0) == len(self.shard_times() - before), done.stdout
        return work_in(done.stdout)

    def shard_times(self):
        return {(shard, shard.stat().st_mtime_ns) for shard in self.shards()}

    def summary(self, name="a"):
        return pd.read_parquet(self.folder / "results" / name / "summary.parquet")

    def shards(self):
        return sorted(self.folder.glob("results/store/shards/*/*.parquet"))


def run(command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)


def without_root_rights():
    """The words to put before a command, so that the permissions of files bind it even if the tests run as root."""
    if os.geteuid():
        return []
    words = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if not shutil.which("setpriv") or run([*words, "true"]).returncode:
        pytest.skip("root cannot give up its right to write here")
    return words


def peakstaff(*arguments, **options):
    return run([forked.python(), "-m", "peakstaff", *map(str, arguments)], **options)


def snakemake(*arguments, **options):
    return run([forked.python(), "-m", "snakemake", *arguments], **options)


def work_in(output):
    """How many of each thing a run set out to make, apart from the copies that it publishes."""
    listed = re.findall(r"([\d,]+) ([a-z ]+?)s?[,.]", "".join(re.findall(r"^To do: (.*)", output, re.MULTILINE)))
    return {noun: int(count.replace(",", "")) for count, noun in listed if noun != "publication"}


def study_of(path, **overrides):
    return Study(load_config([path], overrides))


def checksums(folder):
    return {
        path.relative_to(folder): hashlib.sha256(path.read_bytes()).digest()
        for path in folder.rglob("*")
        if path.is_file()
    }
