"""The config that is saved beside results and in archives."""

from typing import Any

import yaml

from peakstaff.storage.versions import FORMAT


def config_text(config: dict[str, Any]) -> str:
    heading = f"# peakstaff format {FORMAT}: a config with every default written out.\n"
    return heading + yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110)
