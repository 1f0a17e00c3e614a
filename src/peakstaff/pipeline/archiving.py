"""What goes into an archive: the config and data files, the results, and the code that made them."""

import platform
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from peakstaff.pipeline.code_digests import PACKAGE, STAGES, code_digest
from peakstaff.pipeline.project import CONFIG, PIPELINE
from peakstaff.storage import layout
from peakstaff.storage.files import file_digest, read_sealed
from peakstaff.storage.tables import config_text
from peakstaff.storage.versions import __version__


def _with_own_copies(config: dict[str, Any], files: dict[str, Path | bytes]) -> None:
    """Add each file that the config names, and point the config at the copy."""
    for key, value in config.items():
        if isinstance(value, str) and ((key == "data" and "columns" in config) or (key == "file" and "type" in config)):
            config[key] = f"config/data/{file_digest(Path(value))[:8]}/{Path(value).name}"
            files[config[key]] = Path(value)
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict):
                _with_own_copies(inner, files)


def _code() -> dict[str, Path | bytes]:
    source = [file for file in PACKAGE.rglob("*") if file.suffix in (".py", ".html")]
    workflow = [
        PIPELINE / "Snakefile",
        *PIPELINE.glob("workflow/*/*"),
        *PIPELINE.glob("profiles/*/config.yaml"),
    ]
    return {
        **{f"code/peakstaff/{file.relative_to(PACKAGE).as_posix()}": file for file in source},
        **{f"code/peakstaff/pipeline/bundled/{file.relative_to(PIPELINE).as_posix()}": file for file in workflow},
    }


def archive_contents(files: list[str], config: dict[str, Any]) -> tuple[dict[str, Path | bytes], dict[str, Any]]:
    """The members by name, and what the manifest says of them."""
    members: dict[str, Path | bytes] = {name: Path(name) for name in files}
    for name in files:
        if name.startswith(f"{layout.STORE}/"):
            read_sealed(Path(name))  # a damaged shard must not get a fresh checksum
    _with_own_copies(config, members)
    members[CONFIG] = config_text(config).encode()
    entries = config.get("experiments", {}) | config.get("plans", {})
    versions = {package.name: package.version for package in metadata.distributions()}
    about = {
        "seeds": {name: entry["seed"] for name, entry in entries.items()},
        "versions": dict(sorted(versions.items())) | {"peakstaff": __version__, "python": platform.python_version()},
        "code": {stage: code_digest(stage) for stage in STAGES},
    }
    return members | _code(), about


def changed_stages(manifest: Mapping[str, Any]) -> list[str]:
    """The stages whose code is not what made the archive."""
    return [stage for stage in STAGES if manifest["code"].get(stage) != code_digest(stage)]
