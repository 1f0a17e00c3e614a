"""After a run that exits 0, every file asked for is what this config and code produce, whatever lay in the folder."""

import os
import random
import shutil
import signal
import subprocess

import pytest
from support import Project, checksums, peakstaff, tiny

from peakstaff import InputError, load_results

CONFIGS = [
    tiny(figures={"pod": {}}),
    tiny(figures={"pod": {}}, mean_rate=20),
    tiny(figures={"pod": {"between": [2, 8]}}, alpha=[0.2, 0.5]),
]
TABLES = ["summary.csv", "summary.parquet", "timeseries.parquet", "calibration.csv", "config.yaml"]
FILES = [*TABLES, "figures/pod.png", "figures/pod.pdf"]


@pytest.fixture(scope="module")
def fresh(finished, tmp_path_factory):
    """Each config's results folder, from a run in an empty one."""
    others = [Project(tmp_path_factory.mktemp("fresh")) for _ in CONFIGS[1:]]
    for project, config in zip(others, CONFIGS[1:], strict=True):
        project.run(config)
    return [project.folder / "results" for project in (finished, *others)]


class History:
    """A folder to which things happen."""

    def __init__(self, folder, fresh, seed):
        self.project, self.fresh, self.random = Project(folder), fresh, random.Random(seed)
        self.results = folder / "results"
        shutil.copytree(fresh[0].parent, folder)
        self.config = 0
        self.handwritten = {}  # by the path that it was written to

    def edit_the_config(self):
        self.config = self.random.choice([other for other in range(len(CONFIGS)) if other != self.config])
        self.project.write(CONFIGS[self.config])

    def copy_another_folder_over(self):
        keeps_times = self.random.choice([shutil.copy, shutil.copy2])
        part = self.random.choice(["", "a", "store"])
        shutil.copytree(
            self.random.choice(self.fresh) / part, self.results / part, dirs_exist_ok=True, copy_function=keeps_times
        )
        self.handwritten = {path: text for path, text in self.handwritten.items() if self.is_kept(path, text)}

    def damage_a_file(self):
        files = [path for path in sorted(self.results.rglob("*")) if path.is_file() and "logs" not in path.parts]
        for path in self.random.sample([path for path in files if ".edited-" not in path.name], 3):
            times, content = path.stat(), bytearray(path.read_bytes())
            content[self.random.randrange(len(content))] ^= 1
            self.handwritten.pop(path, None)
            path.write_bytes(content[: len(content) // 2 + 1] if self.random.random() < 0.5 else content)
            os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))

    def edit_a_result(self):
        path = self.results / "a" / self.random.choice(FILES)
        self.handwritten[path] = f"mine {self.random.random()}".encode()
        path.write_bytes(self.handwritten[path])

    def delete_something(self):
        doomed = self.random.choice(
            [self.project.folder / ".snakemake", self.results / "a/.checksums", self.results / "store/shards"]
        )
        shutil.rmtree(doomed, ignore_errors=True)

    def kill_a_run(self):
        """At the start of one of its jobs, which Snakemake names under -p."""
        self.edit_the_config()
        options = {"cwd": self.project.folder, "stderr": subprocess.PIPE, "text": True, "process_group": 0}
        with subprocess.Popen(self.project.command("-p"), **options) as running:
            jobs = self.random.randrange(1, 5)
            for line in running.stderr:
                jobs -= "peakstaff.pipeline.jobs" in line
                if not jobs:
                    os.killpg(running.pid, signal.SIGKILL)
                    break
            running.communicate()

    def is_kept(self, path, text):
        return any(file.read_bytes() == text for file in path.parent.glob(f"{path.stem}*") if file.is_file())

    def run_and_check(self):
        asked = self.random.choice([FILES, [self.random.choice(FILES)]])
        self.project.run(None, *([] if asked is FILES else [f"results/a/{asked[0]}"]))
        for name in asked:
            assert (self.results / "a" / name).read_bytes() == (self.fresh[self.config] / "a" / name).read_bytes(), name
        assert all(self.is_kept(path, text) for path, text in self.handwritten.items())


EVENTS = [
    History.edit_the_config,
    History.copy_another_folder_over,
    History.damage_a_file,
    History.edit_a_result,
    History.delete_something,
    History.kill_a_run,
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("PEAKSTAFF_HISTORIES", "2"))))
def test_any_sequence_of_edits_targets_copies_damage_and_kills(tmp_path, fresh, seed):
    history = History(tmp_path / "project", fresh, seed)
    events = history.random.sample(EVENTS * 2, 2 * len(EVENTS))
    for first in range(0, len(events), 3):
        for event in events[first : first + 3]:
            event(history)
        history.run_and_check()


@pytest.fixture
def project(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "project")
    return Project(tmp_path / "project")


def test_a_report_of_outdated_results_is_refused(project):
    done = project.write(CONFIGS[1]).attempt("--report", "report.html")
    assert done.returncode != 0 and "Run the workflow first" in done.stdout and "Traceback" not in done.stdout
    assert not (project.folder / "report.html").exists()


def test_an_edited_table_is_refused_then_set_aside_and_never_archived(project):
    summary, series = (project.folder / "results/a" / name for name in ("summary.csv", "timeseries.parquet"))
    whole, rng = summary.read_bytes(), random.Random(1)
    original = series.read_bytes()
    for _ in range(60):
        content = bytearray(original)
        content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        series.write_bytes(content)
        with pytest.raises(InputError, match="edited or damaged"):
            load_results("a", project.folder / "results")
    summary.write_bytes(whole[:100])
    done = project.attempt("archive")
    (kept,) = summary.parent.glob("summary.edited-*.csv")
    assert kept.name in done.stdout and kept.read_bytes() == whole[:100]
    assert (summary.read_bytes(), series.read_bytes()) == (whole, original)

    (archive,) = project.folder.glob("results/archives/*")
    assert project.run(None, "archive") == {}
    os.truncate(archive, 5000)
    assert project.run(None, "archive") == {"archive": 1}
    (cut,) = archive.parent.glob("*.edited-*")
    done = peakstaff("verify", cut, archive)
    assert done.returncode == 1 and f"{archive} is whole" in done.stdout and f"{cut} is damaged" in done.stdout
    assert len(load_results("a", archive).timeseries) == 160


@pytest.mark.usefixtures("blank_figures")
def test_outdated_copies_are_replaced_without_fuss_and_prune_spares_an_edited_one(project):
    project.run(CONFIGS[1])
    assert not list(project.folder.rglob("*.edited-*"))
    (project.folder / "results/a/figures/pod.png").write_text("mine")
    project.run(tiny(), "prune")
    assert [path.name for path in checksums(project.folder / "results/a/figures")] == ["pod.png"]
