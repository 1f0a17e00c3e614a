import shutil

import forked
import pytest
from support import ROOT, Project, tiny


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """Made by processes of its own, so that a run which goes on from it shares no state with it."""
    project = Project(tmp_path_factory.mktemp("finished"), is_cold=True)
    project.run(tiny(figures={"pod": {}}))
    return project


@pytest.fixture(params=["in place", "copied without .snakemake"])
def project(request, finished, tmp_path):
    """A finished run of `tiny`. The copy has new times, the store's being the newest."""
    folder = tmp_path / "a folder's $name"
    if request.param == "in place":
        shutil.copytree(finished.folder, folder)
    else:
        shutil.copytree(finished.folder, folder, ignore=shutil.ignore_patterns(".snakemake"), copy_function=shutil.copy)
        for path in sorted(folder.glob("results/store/*/**/*"), reverse=True):
            path.touch()
    return Project(folder)


@pytest.fixture
def checkout(tmp_path):
    """A copy of the code that a test may edit."""
    copy = tmp_path / "checkout"
    for name in ("src", "workflow", "profiles", "config"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", copy)
    return copy


@pytest.fixture
def blank_figures():
    with forked.blank_figures():
        yield


@pytest.fixture(scope="module")
def short_replays():
    with forked.short_replays():
        yield
