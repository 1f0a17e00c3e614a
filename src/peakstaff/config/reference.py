"""The config's JSON schema and its reference page, generated from the models: `make reference`."""

import inspect
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, create_model

from peakstaff.analysis.columns import AXES
from peakstaff.config import distributions, exhibits, plan, plan_queues, queues, shifts, source, timetables
from peakstaff.config.grid import CASE_KEYS, Grid, LaterStage, QueueKeys
from peakstaff.config.load import Exhibits

SCHEMA = Path("workflow/schemas/config.schema.json")  # from the top of the checkout
PAGE = Path("config/README.md")
MARK = "<!-- `make reference` generates the rest of this page. -->\n"


def schema() -> str:
    """For an editor's completions. It knows the standard spelling of each key, and loading accepts more."""
    axes: dict[str, Any] = {axis: (Grid.model_fields[axis].annotation, Grid.model_fields[axis]) for axis in CASE_KEYS}
    case = create_model("Case", **axes)
    experiment = create_model("Experiment", __base__=(Grid, Exhibits), cases=(list[case], []))  # type: ignore[valid-type]
    config = create_model(
        "Config",
        __base__=(Grid, Exhibits),
        experiments=(dict[str, experiment], {}),  # type: ignore[valid-type]
        plans=(dict[str, plan.Plan], {}),
        distributions=(dict[str, distributions.Definition], {}),
    )
    return json.dumps(_without(config.model_json_schema(), "title"), ensure_ascii=False, indent=1) + "\n"


def _without(node: Any, noise: str) -> Any:
    if isinstance(node, dict):
        return {key: _without(value, noise) for key, value in node.items() if key != noise or isinstance(value, dict)}
    return [_without(item, noise) for item in node] if isinstance(node, list) else node


def _table(heading: str, model: type[BaseModel], skip: tuple[str, ...] = ()) -> str:
    rows = []
    first = AXES if model is Grid else ()
    for key in dict.fromkeys((*first, *model.model_fields)):
        field = model.model_fields[key]
        if key not in ("type", "kind", "shape", *skip):
            shown = not field.is_required() and field.default is not None and not isinstance(field.default, dict)
            default = f"`{yaml.safe_dump([field.default], default_flow_style=True).strip()[1:-1]}`" if shown else ""
            rows.append(f"| `{key}` | {'required' if field.is_required() else default} | {field.description} |\n")
    table = "\n| Key | Default | Meaning |\n| --- | --- | --- |\n" + "".join(rows) if rows else ""
    return f"\n{heading}\n" + (f"\n{inspect.cleandoc(model.__doc__)}\n" if model.__doc__ else "") + table


def _kinds(key: str, kinds: Mapping[str, Any]) -> str:
    return "".join(_table(f"### `{key}: {name}`", model) for name, model in kinds.items())


def page() -> str:
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    sections = [
        _table("## Experiments", Grid),
        _table("### `then`", LaterStage, tuple(QueueKeys.model_fields)),
        _table("### `queues`", queues.OwnQueue, tuple(queues.OwnQueue.model_fields)),
        _table("### `groups`", queues.GroupKeys),
        _table("### `schedule`", timetables.GivenSchedule),
        "\n## Rates\n\nAny rate may have a `name`, which labels it in tables and figures.\n",
        _kinds("shape", timetables.SHAPES),
        "\n## Richer distributions\n",
        _kinds("type", distributions.RICH),
        _table("## Figures and tables", Exhibits),
        _table("### A figure", exhibits.Figure),
        _kinds("kind", exhibits.PLOTS),
        "\n## Kinds of table\n",
        _kinds("kind", exhibits.TABLES),
        _table("### A claim", exhibits.Claim),
        _table("## Plans", plan.Plan),
        *(
            _table(f"### `{model.__name__.lower()}`", model)
            for model in (source.Columns, source.Filter, source.Outcomes)
        ),
        _table("### A plan's `queues`", plan_queues.PlanQueue, tuple(set(plan.Plan.model_fields) - {"columns"})),
        _table("### A plan's `groups`", plan_queues.PlanGroupKeys),
        _table("## Shifts", shifts.ShiftKeys),
        _table("### A type of shift", shifts.TypeKeys),
        _table("### A break", shifts.BreakKeys),
    ]
    return introduction + MARK + "".join(sections)


if __name__ == "__main__":
    SCHEMA.write_text(schema(), encoding="utf-8")
    PAGE.write_text(page(), encoding="utf-8")
