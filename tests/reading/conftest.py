"""Exports of one made-up centre, and a way to read them as a user would."""

import itertools

import numpy as np
import pandas as pd
import pytest
import yaml

from peakstaff.config.load import load_config
from peakstaff.reading import ReadOptions, read_file
from peakstaff.reading.questions import OpenQuestions


@pytest.fixture
def calls():
    """Three weeks of calls from 08:00 to 18:00, in seconds. One in ten gives up."""
    rng = np.random.default_rng(1)
    days = pd.bdate_range("2024-05-13", periods=15).repeat(rng.poisson(300, 15))
    seconds = 8 * 3600 + (rng.beta(1.5, 1.5, len(days)) * 36_000).astype(int)
    table = pd.DataFrame({"start": (days + pd.to_timedelta(seconds, "s")).sort_values()})
    table["served"] = rng.random(len(table)) > 0.1
    table["wait"] = rng.integers(3, 60, len(table))
    for name, mean in (("talk", 200), ("hold", 20), ("wrap", 40)):
        table[name] = (1 + rng.gamma(2, mean / 2, len(table)).astype(int)) * table["served"]
    return table.assign(handle=table["talk"] + table["hold"] + table["wrap"])


@pytest.fixture
def intervals(calls):
    """The same by the half hour. The times are totals."""
    sums = calls.assign(offered=1).groupby(calls["start"].dt.floor("30min")).sum(numeric_only=True)
    return sums.assign(lost=sums["offered"] - sums["served"]).reset_index()


class Reader:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *tables, keys="", kind=None):
        """`tables` are frames, mappings of columns or text. `keys` are lines of a plan."""
        for number, table in enumerate(tables):
            text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
            (self.folder / f"export{number}.csv").write_text(text)
        lines = "".join(f"    {line.strip()}\n" for line in keys.splitlines())
        data = yaml.safe_dump([f"export{number}.csv" for number in range(len(tables))], default_flow_style=True)
        roster = f"    roster: {data}" if kind == "roster" else ""
        (self.folder / "c.yaml").write_text(f"plans:\n  p:\n    alpha: 0.1\n    data: {data}{roster}{lines}")
        config = load_config([self.folder / "c.yaml"])
        config.raise_problems()
        plan = config.plans["p"]
        source = plan.roster or plan
        return read_file(source.data, kind or plan.kind, ReadOptions.of(**source.reading()))

    def answering(self, *tables, about, keys="", kind=None):
        """Paste the first line under each question, as it is printed. Every other line must be accepted too."""
        with pytest.raises(OpenQuestions) as caught:
            self(*tables, keys=keys, kind=kind)
        assert [word in question.text for word, question in zip(about, caught.value.questions, strict=True)] == [
            True
        ] * len(about)
        printed = str(caught.value).splitlines()
        lines = [
            (line, before.strip() == "or") for before, line in itertools.pairwise(printed) if line.startswith("    ")
        ]
        firsts = [line for line, is_other in lines if not is_other]
        if len(about) == 1:
            for line, _ in lines[1:]:
                self(*tables, keys=f"{keys}\n{line}", kind=kind)
        return self(*tables, keys="\n".join([keys, *firsts]), kind=kind)


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
