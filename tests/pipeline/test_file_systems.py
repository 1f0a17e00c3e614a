"""Disks that are full, read-only or without locks."""

import errno
import fcntl
import os
import shutil
import socket
import subprocess
import sys

import pytest
import yaml
from support import ROOT, run, tiny, without_root_rights

from peakstaff.errors import InputError
from peakstaff.pipeline.snakemake.run_folder import FOLDER, RunFolder

SMALL = "mount -t tmpfs -o size=1m none disk && cd disk && cp ../study.yaml ."
FILL = "{ cat /dev/zero > ballast; } 2> /dev/null"


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ("mount -o remount,ro .", "read-only"),
        (FILL, "no room on the disk"),
        (f"mkdir results && mount -t tmpfs -o size=4k none results && cd results && {FILL}; cd ..", "no room"),
        ("mkdir -p .snakemake/metadata && cd .snakemake && mount -t tmpfs -o ro none metadata && cd ..", "read-only"),
    ],
    ids=["read-only", "full", "results full", "Snakemake's records read-only"],
)
def test_a_disk_that_takes_nothing_gives_one_plain_line(tmp_path, setup, words):
    (tmp_path / "disk").mkdir()
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(tiny()))
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or run([*private, SMALL], cwd=tmp_path).returncode:
        pytest.skip("file systems cannot be mounted here")
    script = f'{SMALL} && {setup}; "$0" -m peakstaff run --configfile study.yaml'
    done = run([*private, script, sys.executable], cwd=tmp_path)
    lines = [line for line in done.stdout.splitlines() if not line.startswith(("Using", "To do"))]
    assert done.returncode != 0 and len(lines) == 1 and lines[0].startswith("error: "), done.stdout
    assert words in lines[0]


@pytest.mark.parametrize(
    "words",
    [
        ["run", "--configfile", "study.yaml"],
        ["plan", ROOT / "config/examples/synthetic_calls.csv", "--out", "."],
        ["init"],
    ],
    ids=["run", "plan", "init"],
)
def test_a_folder_without_the_right_to_write_gives_one_plain_line(tmp_path, words):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(tiny()))
    tmp_path.chmod(0o555)
    done = run([*without_root_rights(), sys.executable, "-m", "peakstaff", *words], cwd=tmp_path)
    (line,) = [line for line in done.stdout.splitlines() if not line.startswith("Using")]
    assert done.returncode != 0 and line.startswith("error: ") and "Permission denied; change" in line


@pytest.fixture(params=[errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def no_flock(request, monkeypatch, tmp_path):
    def flock(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.chdir(tmp_path)
    FOLDER.parent.mkdir(parents=True)


def test_without_flock_a_second_run_is_refused_until_the_first_is_killed(no_flock):
    first = (
        "import errno, fcntl; from unittest.mock import Mock\n"
        "fcntl.flock = Mock(side_effect=OSError(errno.ENOSYS, ''))\n"
        f"from {RunFolder.__module__} import RunFolder; folder = RunFolder(); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", first], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match=f"another run is using .* process {holder.pid} on {socket.gethostname()}"):
            RunFolder()
        holder.kill()
    second = RunFolder()
    assert second.follows_a_kill
    second.close([])
    assert not list(FOLDER.parent.glob("claim*"))


def test_without_flock_a_run_on_another_host_is_never_taken_for_dead(no_flock):
    claim = FOLDER.with_name("claim-99999999@another-node")
    claim.touch()
    with pytest.raises(InputError, match=f"remove .*{claim}"):
        RunFolder()
    claim.unlink()
    RunFolder().close([])
