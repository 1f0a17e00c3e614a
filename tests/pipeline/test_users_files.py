"""No command loses a byte that a user wrote, whether it succeeds or is refused."""

import ast
import contextlib
import os
import random
import shutil

import forked
import pandas as pd
import pytest
from support import ROOT, Project, checksums, peakstaff, tiny

import peakstaff as package
from peakstaff.storage.files import write_sealed, write_text
from peakstaff.storage.ownership import Owner
from peakstaff.storage.proofs import BLANK_SEAL

pytestmark = pytest.mark.usefixtures("short_replays")

FORECAST = pd.DataFrame({"start": ["09:00", "10:00"], "end": ["10:00", "11:00"], "calls": [6000, 9000]})
KEYS = {"service": "5s", "target": "80/2"}
SHIFTS = {"types": {"short": {"length": "1h"}}}


@pytest.fixture(scope="module", autouse=True)
def forked_runs():
    with forked.runs(), forked.blank_figures():
        yield


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned") / "project"
    (folder / "data").mkdir(parents=True)
    (folder / "data/data.csv").write_text("mine")
    package.plan(FORECAST, out=folder, shifts=SHIFTS, **KEYS)
    return folder


@pytest.fixture
def plan_folder(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "project")


def own_files(folder):
    scratch = {".snakemake", "logs", "store"}
    return {path: checksum for path, checksum in checksums(folder).items() if not scratch & set(path.parts)}


def test_a_table_is_never_saved_over_a_file(planned):
    assert (planned / "data/data.csv").read_text() == "mine"
    pd.testing.assert_frame_equal(pd.read_csv(planned / "data/data-2.csv"), FORECAST)


@pytest.mark.parametrize("keys", [{"service": "300"}, {}], ids=["by its keys", "by its data"])
def test_a_refused_plan_changes_nothing(plan_folder, keys):
    before = own_files(plan_folder)
    with pytest.raises(package.InputError):
        package.plan(FORECAST.assign(calls=7), out=plan_folder, **keys)
    assert own_files(plan_folder) == before


def test_a_roster_outlasts_the_shifts_that_it_came_from(plan_folder):
    shifts, data = plan_folder / "results/plan/shifts.csv", plan_folder / "data/data-2.csv"
    before = shifts.read_bytes()
    results = package.plan(data, out=plan_folder, roster=shifts, **KEYS)
    assert "roster" in set(results.backtest["method"]) and results.shifts is None
    assert peakstaff("run", "prune", cwd=plan_folder).returncode == 0
    with pytest.raises(package.InputError, match=r"shifts\.csv is an input"):
        package.plan(data, out=plan_folder, roster=shifts, shifts={"types": {"long": {"length": "2h"}}}, **KEYS)
    assert shifts.read_bytes() == before


def test_a_folder_where_a_stored_file_belongs_is_set_aside(finished, tmp_path):
    project = Project(shutil.copytree(finished.folder, tmp_path / "project"))
    shard = project.shards()[0]
    shard.unlink()
    shard.mkdir()
    (shard / "notes.txt").write_text("mine")
    assert project.attempt().returncode == 0 and shard.is_file()
    assert [file.read_text() for file in project.folder.glob("results/store/set-aside/*/notes.txt")] == ["mine"]


def test_only_an_unchanged_file_of_ours_that_no_input_names_may_go(tmp_path):
    stored, link = tmp_path / "results/store/schedules/key.json", tmp_path / "link"
    write_sealed(stored, BLANK_SEAL.encode())
    link.symlink_to(stored)
    assert Owner().may_remove(stored)
    assert not any([Owner([stored]).may_remove(stored), Owner([link]).may_remove(stored), Owner().may_remove(link)])
    with pytest.raises(package.InputError, match="is an input"):
        Owner([stored]).make_way(stored.parent)
    stored.write_bytes(stored.read_bytes() + b" ")
    assert not Owner().may_remove(stored)


def test_a_file_that_was_set_aside_is_not_overwritten_in_its_turn(tmp_path):
    table = tmp_path / "table.csv"
    for note in ("first", "second"):
        table.write_text("the same edit")
        write_text(table, "new")
        (kept,) = (file for file in tmp_path.iterdir() if file.read_text() == "the same edit")
        kept.write_text(note)
    assert sorted(file.read_text() for file in tmp_path.iterdir()) == ["first", "new", "second"]


def test_init_writes_nothing_unless_it_can_write_everything(tmp_path):
    (tmp_path / "profiles").write_text("mine")
    done = peakstaff("init", tmp_path)
    assert done.returncode == 1 and "profiles is a file" in done.stdout and len(list(tmp_path.iterdir())) == 1


def test_no_other_module_removes_or_overwrites_files():
    """Apart from those that work in scratch space alone."""
    allowed = {"ownership.py", "files.py", "run_folder.py", "lock.py", "runner.py", "cache.py", "reference.py"}
    for file in (ROOT / "src").rglob("*.py"):
        calls = [node.func for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.Call)]
        methods = [call for call in calls if isinstance(call, ast.Attribute) and ast.unparse(call.value) != "scratch"]
        risky = {call.attr for call in methods} & {"unlink", "rmtree", "rmdir", "write_text", "write_bytes"}
        assert file.name in allowed or not risky, (file, risky)


class User:
    """Plants files and edits in a project, and runs commands there."""

    def __init__(self, folder, seed):
        self.folder, self.random, self.planted = folder, random.Random(seed), []
        self.project = Project(folder)
        self.stored_paths = self.files("results/store/*/**/*")

    def files(self, pattern):
        return sorted(path for path in self.folder.glob(pattern) if path.is_file() and not path.is_symlink())

    def places(self):
        made = [self.stored_paths, self.files("results/a/**/*"), self.files("results/plan/**/*")]
        fixed = ["data/data.csv", "data/data-3.csv", "results/a/notes.txt", "results/store/notes.txt"]
        return [*filter(None, made), [self.folder / name for name in fixed]]

    def plant(self):
        """A line added to a file, a file beside it, or a folder or a link in its place."""
        path, text = self.random.choice(self.random.choice(self.places())), f"mine {self.random.random()}".encode()
        way = self.random.choice(["edit", "edit", "beside", "folder", "link"])
        if path.is_dir() or path.is_symlink() or way == "beside":
            path = path.with_name(f"mine-{len(self.planted)}.json")
        path.parent.mkdir(parents=True, exist_ok=True)
        if way in ("folder", "link") and not (path.exists() and b"mine" in path.read_bytes()):
            path.unlink(missing_ok=True)
            inside = (path if way == "folder" else self.folder / "linked") / f"{len(self.planted)}.txt"
            inside.parent.mkdir(exist_ok=True)
            inside.touch()
            if way == "link":
                path.symlink_to(inside)
            path = inside
        with path.open("ab") as file:
            file.write(text)
        self.planted.append(text)

    def snakemake(self, *arguments):
        config = tiny(mean_rate=self.random.choice([10, 20]))
        assert "Traceback" not in self.project.write(config).attempt(*arguments).stdout

    def python_plan(self, **keys):
        with contextlib.suppress(package.InputError):
            package.plan(FORECAST.assign(calls=self.random.choice([7000, 8000])), out=self.folder, **keys)

    def restore(self):
        archives = [*self.files("results/archives/*.zip"), ROOT / "tests/fixtures/format-1.zip"]
        assert "Traceback" not in peakstaff("restore", self.random.choice(archives), self.folder).stdout

    def commands(self):
        flags = [(), ("--forceall",), ("--delete-all-output",), ("prune",), ("archive",), ("no-such-target",)]
        return [
            *(lambda each=each: self.snakemake(*each) for each in flags),
            lambda: self.python_plan(**KEYS),
            self.python_plan,
            lambda: peakstaff("init", "--plan", self.folder),
            self.restore,
        ]

    def lost(self):
        everything = b"".join(path.read_bytes() for path in self.files("**/*") if ".snakemake" not in path.parts)
        return [text for text in self.planted if text not in everything]


@pytest.mark.parametrize("seed", range(int(os.environ.get("PEAKSTAFF_HISTORIES", "1"))))
def test_every_planted_byte_outlasts_any_sequence_of_commands(finished, plan_folder, seed):
    shutil.copytree(finished.folder, plan_folder, dirs_exist_ok=True)
    user = User(plan_folder, seed)
    commands = user.commands()
    for command in user.random.sample(commands, len(commands)):
        for _ in range(6):
            user.plant()
        command()
        assert user.lost() == []
