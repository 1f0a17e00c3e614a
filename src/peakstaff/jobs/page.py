"""A plan's figures, and the one page that explains it."""

import base64
from pathlib import Path
from typing import Any

import matplotlib as mpl

from peakstaff.demand.planning.backtest import Backtest
from peakstaff.demand.planning.outlook import Outlook
from peakstaff.demand.planning.tables import plan_table, remarks
from peakstaff.plots import planning
from peakstaff.plots.pages import render
from peakstaff.plots.sheets import lay_out
from peakstaff.plots.style import STYLE, save
from peakstaff.plots.wording import METHOD_NAMES, amount, measure_name, with_range
from peakstaff.storage.bundles import read_bundle
from peakstaff.storage.files import write_text

_SHOWN = ("customer_pod", "service_level", "abandon", "customer_wait")


def _outcome(outlook: Outlook, backtest: Backtest, shrinkage: float) -> dict[str, Any]:
    """One target's part of the page."""
    target = backtest.plans.target
    measure, others = target.measure, [name for name in _SHOWN if name != target.measure]
    rows = backtest.table.to_dict("records")
    own = rows[0]  # the roster if there is one, else the recommended plan
    worse, better = sorted((target.shortfall(own["low"]), target.shortfall(own["high"])))
    verdict = "misses" if worse > 0 else "beats" if better < 0 else "meets"
    if verdict == "meets" and not (own["days"] >= 5 and better < 2 * target.value):
        verdict = "unknown"
    plan = plan_table(outlook, backtest, shrinkage)
    columns = ["start", "end", "arrivals", "servers", "people", *["recommended"] * ("recommended" in plan)]
    return {
        "name": measure_name(measure, backtest.answer_within),
        "goal": amount(measure, target.value),
        "is_roster": own["method"] == "roster",
        "achieved": with_range(measure, own["achieved"], own["low"], own["high"]),
        "hours": f"{own['staff_hours']:,.0f}",
        "days": own["days"],
        "verdict": verdict,
        "header": [
            "Method",
            measure_name(measure, backtest.answer_within),
            "Staff hours a day",
            "Days on target",
            *(measure_name(name, backtest.answer_within) for name in others),
        ],
        "rows": [
            [
                METHOD_NAMES[row["method"]],
                with_range(measure, row["achieved"], row["low"], row["high"]),
                f"{row['staff_hours']:,.1f}",
                f"{row['days_on_target']:.0%}",
                *(amount(name, row[name]) for name in others),
            ]
            for row in rows
        ],
        "columns": [name.capitalize() for name in columns],
        "days_of_plan": {
            day: part[columns].round(1).to_numpy().tolist() for day, part in plan.groupby("day", sort=False)
        },
    }


def run(outputs: list[Path], name: str, fit: str, replays: list[str], shrinkage: float) -> None:
    page, *files = outputs
    outlook, backtests = read_bundle(fit), [read_bundle(path) for path in replays]
    sheets = {
        "demand": planning.demand_sheet(outlook, backtests[0].plans.volume),
        "burstiness": planning.burstiness_sheet(outlook),
        "plan": planning.plan_sheet(outlook, backtests[0]),
        "backtest": planning.backtest_sheet(outlook, backtests),
    }
    images = {}
    for png, pdf in zip(files[::2], files[1::2], strict=True):
        with mpl.rc_context(STYLE):
            save(lay_out("", [sheets[png.stem]]), png, pdf)
        images[png.stem] = base64.b64encode(png.read_bytes()).decode()
    notes, warnings = remarks(outlook, backtests)
    text = render(
        "plan.html",
        title=f"Staffing plan: {name}",
        basis=outlook.basis,
        outcomes=[_outcome(outlook, each, shrinkage) for each in backtests],
        images=images,
        z=float(outlook.z @ outlook.load / outlook.load.sum()),
        shrinkage=f"{100 * shrinkage:g}%",
        outliers=[list(outlier.values()) for outlier in outlook.findings.get("outliers", [])],
        notes=notes,
        warnings=warnings,
    )
    write_text(page, text)
