"""The lowest version that pyproject.toml allows of each dependency. Run, it prints them as constraints for pip."""

import re
import tomllib
from pathlib import Path

PROJECT = Path(__file__).parents[1] / "pyproject.toml"


def lower_bounds():
    """By name. It is None for a dependency that has no bound."""
    requirements = tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]["dependencies"]
    bounds = {re.match(r"[\w.-]+", line)[0]: re.search(r">=\s*([\d.]+)", line) for line in requirements}
    return {name: bound and bound[1] for name, bound in bounds.items()}


if __name__ == "__main__":
    for name, version in lower_bounds().items():
        print(f"{name}=={version}")
