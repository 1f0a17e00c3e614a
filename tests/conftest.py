import compileall
import os

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has its own tests, and idle threads spin

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """Each process that a test starts would otherwise compile the source, where Python is told to keep no bytecode."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(config.rootpath / "src", quiet=2)


@pytest.fixture
def save(tmp_path):
    """Write text to a file and give its path."""

    def write(text, encoding="utf-8"):
        path = tmp_path / "calls.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return write
