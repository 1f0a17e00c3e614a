"""Running a checkout of peakstaff in processes of its own, and what that costs."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
MEMORY_SECONDS = 0.5  # between two looks at the memory
SAMPLE = ROOT / "config/examples/synthetic_calls.csv"
PLAN_IN_PYTHON = f"import peakstaff; peakstaff.plan({str(SAMPLE)!r}, target='80/20', shrinkage='30%')"


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float = 0  # the peak of all the run's processes together, counting shared pages once
    largest: float = 0  # the peak of any one of them


def _memory(process: psutil.Process) -> tuple[float, float]:
    try:
        sizes = [each.memory_full_info() for each in (process, *process.children(recursive=True))]
    except psutil.Error:  # one of them has just ended
        return 0, 0
    return sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6, max(size.rss for size in sizes) / 1e6


def _cpu_of_children() -> float:
    return os.times().children_user + os.times().children_system


@dataclass(frozen=True)
class Checkout:
    root: Path = ROOT

    @classmethod
    def of_commit(cls, commit: str, folder: Path) -> "Checkout":
        folder.mkdir()
        packed = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=packed, cwd=folder, check=True)
        return cls(folder)

    def environment(self, cache: Path | None = None) -> dict[str, str]:
        environment = os.environ | {"PYTHONPATH": str(self.root / "src")}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        return environment | ({"PEAKSTAFF_CACHE": str(cache)} if cache else {})

    def python(self, folder: Path, arguments: Sequence[str | Path], cache: Path | None = None) -> Cost:
        """Run in `folder`. Without a `cache` for compiled code, it uses the user's."""
        folder.mkdir(parents=True, exist_ok=True)
        command, environment = [sys.executable, *map(str, arguments)], self.environment(cache)
        sizes, ended = [(0.0, 0.0)], threading.Event()

        def watch(pid: int) -> None:
            with contextlib.suppress(psutil.Error):
                while not ended.wait(MEMORY_SECONDS):
                    sizes.append(_memory(psutil.Process(pid)))

        started, used = time.monotonic(), _cpu_of_children()
        with (folder / "output.txt").open("w") as output:
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
            threading.Thread(target=watch, args=[process.pid], daemon=True).start()
            process.wait()
        ended.set()
        if process.returncode:
            raise SystemExit((folder / "output.txt").read_text()[-3000:])
        return Cost(time.monotonic() - started, _cpu_of_children() - used, *map(max, zip(*sizes, strict=True)))

    def snakemake(self, folder: Path, config: Path, flags: Sequence[str] = (), cache: Path | None = None) -> Cost:
        """On two cores."""
        files: list[str | Path] = ["-s", self.root / "Snakefile", "--configfile", config]
        return self.python(folder, ["-m", "snakemake", *flags, *files, "-c2"], cache)

    def warm_up(self, scratch: Path) -> None:
        """Write its bytecode, and compile the simulator."""
        self.python(scratch, ["-m", "compileall", "-q", self.root / "src"])
        self.python(scratch, ["-c", "import peakstaff.pipeline.jobs.simulate"])
        self.python(scratch, ["-c", PLAN_IN_PYTHON])
