"""A plan's tables from a planner's files and keys, made in this process with no project and no drawing."""

import io
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from peakstaff.config.command_line import checked_plan
from peakstaff.config.plan_spec import plan_specs
from peakstaff.pipeline.plans.arguments import with_default_target, with_tables_saved
from peakstaff.planning.steps import make_plans
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.remarks import remarks_on
from peakstaff.reports.plans.tables import plan_tables
from peakstaff.storage.tables import csv_text


def plan_in_memory(settings: Mapping[str, Any], caller: str) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables by file name, and the lines of the verdict and the notes, all as a project's files have them."""
    with tempfile.TemporaryDirectory() as scratch:
        keys = checked_plan(with_tables_saved(with_default_target(settings), Path(scratch)), caller)
        plans = make_plans(plan_specs(keys))
    tables = {name: pd.read_csv(io.StringIO(csv_text(table))) for name, table in plan_tables(plans).items()}
    return tables, [*answer_lines(plans), *remarks_on(plans).lines]
