"""Self-contained HTML pages. Everything put into a template is escaped."""

import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from peakstaff.reports.text_tables import LABEL_HEADINGS

Charts = Mapping[str, Mapping[str, str]]  # by name and width: the address of an image


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:,.0f}" if abs(value) >= 1e3 else f"{value:.4g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


def _with_code(text: str) -> Markup:
    """Text in which `backticks` mark a config key."""
    parts = text.split("`") if text.count("`") % 2 == 0 else [text]
    return Markup().join(
        Markup("<code>{}</code>").format(part) if place % 2 else part for place, part in enumerate(parts)
    )


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(cell=_cell, with_code=_with_code)
    environment.globals.update(LABEL_HEADINGS=LABEL_HEADINGS)
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)
