"""`peakstaff plan` says how to set a key only after an error that speaks of one."""

import pytest
from support import peakstaff

HOURS = "".join(f"2024-01-{day} {hour}:00,50\n" for day in range(13, 27) for hour in range(10, 16))


@pytest.mark.parametrize(
    ("text", "error", "has_hint"), [(f"time,calls\n{HOURS}", "service", True), ("time,calls\n", "no rows", False)]
)
def test_the_hint_follows_only_an_error_about_a_key(tmp_path, text, error, has_hint):
    (tmp_path / "calls.csv").write_text(text)
    done = peakstaff("plan", "calls.csv", cwd=tmp_path)
    assert done.returncode == 1 and error in done.stdout and ("--set KEY=VALUE" in done.stdout) == has_hint, done.stdout
