import hashlib
import json
import shutil
import zipfile

import pandas as pd
import pytest
import yaml
from support import ROOT, Project, checksums, peakstaff, snakemake, study_of, tiny, work_in

from peakstaff import InputError, load_results
from peakstaff.storage.archive import restore, verify
from peakstaff.storage.schedules import read_staffing
from peakstaff.storage.shards import read_shard

pytestmark = pytest.mark.usefixtures("short_replays")

FIXTURE = ROOT / "tests/fixtures/format-1.zip"


@pytest.mark.usefixtures("blank_figures")
def test_archive_verify_restore_and_extend(tmp_path):
    original = Project(tmp_path / "original")
    config = tiny(service={"type": "empirical", "file": "times.csv"})
    config["plans"] = {"desk": {"data": str(ROOT / "config/examples/synthetic_forecast.csv"), "alpha": 0.2}}
    original.write(config)
    (original.folder / "times.csv").write_text("value\n0.5\n1.5\n1\n")
    original.run(None, "archive")
    (archive,) = original.folder.glob("results/archives/*")
    assert "is whole" in peakstaff("verify", archive).stdout
    manifest = verify(archive)
    assert manifest["seeds"] == {"a": 1, "desk": 1} and {"peakstaff", "numba", "python"} <= set(manifest["versions"])
    assert len(load_results("desk", archive).plan) == 10
    assert "code/peakstaff/simulation/queue.py" in manifest["files"]

    folder, summary = tmp_path / "restored", original.summary()
    assert peakstaff("restore", archive, folder).returncode == 0
    shutil.rmtree(original.folder)
    assert "Nothing to be done" in snakemake(cwd=folder).stdout
    pd.testing.assert_frame_equal(load_results("a", folder / "results").summary, summary)

    larger = yaml.safe_load((folder / "config/config.yaml").read_text())
    larger["experiments"]["a"]["alpha"].append(0.5)
    (folder / "config/config.yaml").write_text(yaml.safe_dump(larger))
    assert work_in(snakemake(cwd=folder).stdout) == {"schedule": 1, "shard": 2, "summary table": 1}


def test_the_archive_of_format_1_opens_whole(tmp_path):
    """Never regenerate this fixture: it stands for every archive that users already have."""
    restore(FIXTURE, tmp_path)
    for source in (FIXTURE, tmp_path / "results"):
        grid = load_results("a", source)
        assert (len(grid.summary), len(grid.timeseries)) == (1, 16)
    shards = [read_shard(path) for path in tmp_path.glob("results/store/shards/*/*")]
    assert sum(shard.by_time[:, 0] for shard in shards) / 20 == pytest.approx(grid.timeseries["pod"].to_numpy())
    (schedule,) = tmp_path.glob("results/store/schedules/*")
    assert read_staffing(schedule).schedule.at(grid.timeseries["t"]).tolist() == grid.timeseries["servers"].tolist()
    assert "results/a/summary.csv" in study_of(tmp_path / "config/config.yaml").published


def rewritten(path, change):
    with zipfile.ZipFile(FIXTURE) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(members, manifest)
    with zipfile.ZipFile(path, "w") as zipped:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            zipped.writestr(name, content)
    return path


def listed(name):
    def add(members, manifest):
        members[name] = b"x"
        manifest["files"][name] = {"sha256": hashlib.sha256(b"x").hexdigest(), "bytes": 1}

    return add


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda members, _: members.update({"results/a/summary.csv": b"forged"}), "summary.csv does not match"),
        (lambda members, _: members.pop("results/a/summary.csv"), "summary.csv is missing"),
        (lambda members, _: members.update({"results/extra": b""}), "not in the manifest"),
        (lambda _, manifest: manifest.update(format=99), "upgrade peakstaff"),
        (lambda _, manifest: manifest.pop("files"), "not a peakstaff archive"),
        (listed("../outside"), "outside the folders"),
        (listed("results/../../outside"), "outside the folders"),
        (listed("Snakefile"), "outside the folders"),
    ],
)
def test_a_faulty_archive_writes_nothing(tmp_path, change, words):
    archive = rewritten(tmp_path / "faulty.zip", change)
    with pytest.raises(InputError, match=words):
        restore(archive, tmp_path / "into")
    assert list(tmp_path.iterdir()) == [archive]


def test_a_truncated_archive_is_refused_without_a_traceback(tmp_path):
    (tmp_path / "cut.zip").write_bytes(FIXTURE.read_bytes()[:-3000])
    done = peakstaff("verify", tmp_path / "cut.zip")
    assert done.returncode == 1 and done.stdout.startswith("error: ") and "cut.zip is damaged" in done.stdout


def test_restoring_twice_is_harmless_but_never_over_different_results(tmp_path):
    restore(FIXTURE, tmp_path)
    restore(FIXTURE, tmp_path)
    (tmp_path / "results/a/summary.csv").write_text("mine")
    (tmp_path / "results/a/timeseries.parquet").unlink()
    before = checksums(tmp_path)
    with pytest.raises(InputError, match=r"summary\.csv is there already and differs"):
        restore(FIXTURE, tmp_path)
    assert checksums(tmp_path) == before


def test_restoring_does_not_follow_a_link_out_of_the_folder(tmp_path):
    for name in ("into", "elsewhere"):
        (tmp_path / name).mkdir()
    (tmp_path / "into/results").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="through a link"):
        restore(FIXTURE, tmp_path / "into")
    assert not list((tmp_path / "elsewhere").iterdir())
