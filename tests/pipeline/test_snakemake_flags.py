"""Snakemake's own flags remove nothing of a user's, and say what happened."""

import shutil

import pytest
from support import Project, checksums, tiny, work_in


@pytest.fixture
def done(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "project")
    return Project(tmp_path / "project")


def contents(folder):
    return {path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_delete_all_output_removes_only_what_is_as_made_and_no_input(done):
    results = done.folder / "results"
    (product,) = results.glob("store/summaries/*")
    edited = [results / "a/summary.csv", done.shards()[-1], product / "calibration.csv"]
    for path in edited:
        path.write_text(f"my {path.name}")
    config = tiny(figures={"pod": {}})
    config["plans"] = {"p": {"data": "results/a/differences.csv", "target": "80/20", "service": "M(3min)"}}
    output = done.write(config).attempt("results/a/summary.csv", "--delete-all-output").stdout
    assert [path.read_text() for path in edited] == [f"my {path.name}" for path in edited]
    assert "Keeping results/a/summary.csv" in output and "Deleting results/a/summary.csv" not in output
    assert sorted(path.name for path in results.glob("a/[!.]*.*")) == ["differences.csv", "summary.csv"]
    assert list(product.iterdir()) == [edited[-1]]


@pytest.mark.usefixtures("blank_figures")
def test_a_forced_run_keeps_edits_and_repairs_what_a_folder_blocks(done):
    before, (first, last) = done.summary(), done.shards()
    first.unlink()
    first.mkdir()
    planted = {first / "notes.txt": b"in a folder", last: b"a shard", done.folder / "results/a/summary.csv": b"a table"}
    for path, content in planted.items():
        path.write_bytes(content)
    forced = done.attempt("--forceall")
    assert forced.returncode == 0 and done.summary().equals(before), forced.stdout
    assert contents(done.folder / "results") >= set(planted.values())
    assert len(list(done.folder.glob("results/**/*.edited-*"))) == len(planted)


def test_a_failing_job_leaves_its_outputs_as_they_were(done):
    """The job refuses, because a file lies where it needs a folder."""
    table, records = done.folder / "results/a/summary.csv", done.folder / "results/a/.checksums"
    table.unlink()
    table.symlink_to(done.folder / "not mounted.csv")
    (done.folder / "results/a/calibration.csv").write_text("mine")
    shutil.rmtree(records)
    records.write_text("mine too")
    assert done.attempt("results/a/summary.csv").returncode != 0
    assert contents(done.folder / "results/a") >= {b"mine", b"mine too"}
    assert any(path.is_symlink() for path in table.parent.iterdir())


def test_until_ends_as_a_success(tmp_path):
    project = Project(tmp_path).write(tiny())
    for flags, work in (
        (["--until", "staff_cell"], {"schedule": 1}),
        (["--until", "staff_cell"], {}),
        (["--omit-from", "summarize_experiment"], {"shard": 2}),
    ):
        run = project.attempt(*flags)
        assert run.returncode == 0 and work_in(run.stdout) == work and "The full log" not in run.stdout, run.stdout


@pytest.mark.parametrize("flags", [["-n"], ["--summary"], ["--delete-all-output", "-n"]])
def test_looking_changes_nothing(done, flags):
    """Not even the marks of a killed job, or a damaged file."""
    records = done.folder / ".snakemake"
    for record in (records / "metadata").iterdir():
        (records / "incomplete" / record.name).write_text("{}")
    done.shards()[-1].write_text("damaged")
    folders = [records / "metadata", records / "incomplete", done.folder / "results"]
    before = list(map(checksums, folders))
    looked = done.attempt(*flags)
    assert looked.returncode == 0, looked.stdout
    assert list(map(checksums, folders)) == before
