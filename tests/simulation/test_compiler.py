"""The compile cache, in real processes."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import sys
from peakstaff.simulation.compiler import compiled
@compiled("f8(f8)")
def half(x):
    return x / 2
print(half(3), "compiled" if "numba.np.arraymath" in sys.modules else "loaded")
"""


def start(**environment):
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM], env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def test_many_jobs_at_once_then_a_damaged_cache_then_no_cache(tmp_path):
    cache = {"PEAKSTAFF_CACHE": str(tmp_path / "cache")}
    (value,) = {job.communicate()[0].split()[0] for job in [start(**cache) for _ in range(3)]}
    assert start(**cache).communicate()[0].split() == ["1.5", "loaded"]

    for file in (tmp_path / "cache").glob("*/*"):
        file.write_bytes(file.read_bytes()[:-500])
    assert start(**cache).communicate()[0].split() == [value, "compiled"]
    assert start(**cache).communicate()[0].split() == [value, "loaded"]

    (tmp_path / "file").touch()  # nobody, root included, can make a folder under a file
    (tmp_path / f"peakstaff-{os.getuid()}").touch()
    nowhere = {
        "PEAKSTAFF_CACHE": str(tmp_path / "file/a"),
        "XDG_CACHE_HOME": str(tmp_path / "file/b"),
        "TMPDIR": str(tmp_path),
    }
    assert start(**nowhere).communicate()[0].split() == [value, "compiled"]


def test_without_the_compiler_the_numbers_are_the_same():
    program = """
import peakstaff
model = {"arrivals": {"type": "ipp", "scv": 4}, "service": "LN(1,4)", "patience": ["H2(1,4)"], "mean_rate": 10}
summary = peakstaff.simulate(**model, alpha=0.5, horizon=8, replications=8).summary
print(*summary[["pod", "abandon", "mean_wait"]].iloc[0])
"""
    compiled, interpreted = (
        subprocess.check_output(
            [sys.executable, "-Werror::RuntimeWarning", "-c", program], env=os.environ | {"NUMBA_DISABLE_JIT": flag}
        )
        for flag in "01"
    )
    assert list(map(float, interpreted.split())) == pytest.approx(list(map(float, compiled.split())), rel=1e-9)


def test_code_that_was_compiled_with_other_settings_is_not_loaded(tmp_path):
    def origin(**settings):
        return start(PEAKSTAFF_CACHE=str(tmp_path), **settings).communicate()[0].split()[1]

    assert [origin(NUMBA_OPT="0"), origin(), origin(NUMBA_NUM_THREADS="1")] == ["compiled", "compiled", "loaded"]
