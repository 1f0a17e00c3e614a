"""Module names that live on in users' folders.

`peakstaff init` and `peakstaff restore` write a Snakefile and a profile that import from peakstaff. Those written
by the releases, and copies of their Snakefile, use the names below and must keep working.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

NOW_CALLED = {
    "peakstaff.project": "peakstaff.pipeline.project",
    "peakstaff.experiment": "peakstaff.pipeline",
    "peakstaff.experiment.early": "peakstaff.pipeline.snakemake.default_profile",
    "peakstaff.pipeline.default_profile": "peakstaff.pipeline.snakemake.default_profile",
    "peakstaff.pipeline.rules": "peakstaff.pipeline.snakemake.rules",
}


class _Importer:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in NOW_CALLED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes an ordinary empty module."""

    def exec_module(self, module: ModuleType) -> None:
        current = vars(importlib.import_module(NOW_CALLED[module.__name__]))
        vars(module).update({name: value for name, value in current.items() if not name.startswith("_")})


def install() -> None:
    sys.meta_path.append(_Importer())
