"""An installed peakstaff, away from the checkout."""

import os
import shutil
import site
import sys

import pytest
from support import ROOT, run, work_in

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def succeed(command, **options):
    done = run(command, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_and_run(tmp_path, checkout, source):
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, checkout)
    if source == "wheel":
        succeed([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, checkout])
        (package,) = tmp_path.glob("*.whl")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], [*identity, "commit", "--message", "Test"]):
            succeed(["git", *step], cwd=checkout)
        package = f"git+{checkout.as_uri()}"
    succeed([*PIP, "install", *OFFLINE, "--target", tmp_path / "installed", package])
    shutil.rmtree(checkout)

    # A bare environment that borrows our dependencies, but not the editable install of this checkout.
    succeed([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"])
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "paths.pth").write_text("\n".join([str(tmp_path / "installed"), *site.getsitepackages()]))
    command = [tmp_path / "env/bin/python", tmp_path / "installed/bin/peakstaff"]
    options = {"cwd": tmp_path / "work", "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONPATH": ""}}

    succeed([*command, "init", tmp_path / "work"], env=options["env"])
    output = succeed([*command, "run", "results/first/summary.csv", "--config", "replications=4"], **options)
    assert work_in(output) == {"schedule": 4, "shard": 4, "summary table": 1}
    (log,) = tmp_path.glob("work/.snakemake/log/*")
    assert str(tmp_path / "installed") in log.read_text() and str(ROOT / "src") not in log.read_text()
    assert "exists already" in run([*command, "init"], **options).stdout
