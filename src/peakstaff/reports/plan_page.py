"""The one page that explains a plan, and its figures."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import matplotlib as mpl

from peakstaff.analysis.intervals import Estimate
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.expected_demand import ExpectedDemand
from peakstaff.planning.tables import plan_table, remarks
from peakstaff.planning.verdict import judge
from peakstaff.reports import plan_figures
from peakstaff.reports.pages import render
from peakstaff.reports.sheets import lay_out
from peakstaff.reports.style import STYLE, Picture, print_pages
from peakstaff.reports.wording import METHOD_NAMES, amount, measure_name, with_range

_SHOWN = ("customer_pod", "service_level", "abandon", "customer_wait")


def _outcome(demand: ExpectedDemand, backtest: Backtest, shrinkage: float) -> dict[str, Any]:
    """One target's part of the page."""
    target = backtest.plans.target
    measure, others = target.measure, [name for name in _SHOWN if name != target.measure]
    rows = backtest.table.to_dict("records")
    own = rows[0]  # the roster if there is one, else the recommended plan
    verdict = judge(target, Estimate(own["achieved"], own["low"], own["high"]), own["days"])
    plan = plan_table(demand, backtest, shrinkage)
    columns = [name for name in ("start", "end", "arrivals", "servers", "people", "recommended") if name in plan]
    return {
        "name": measure_name(measure, backtest.answer_within),
        "goal": amount(measure, target.value),
        "is_roster": own["method"] == "roster",
        "achieved": with_range(measure, own["achieved"], own["low"], own["high"]),
        "hours": f"{own['staff_hours']:,.0f}",
        "days": own["days"],
        "verdict": verdict.value,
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


def plan_pictures(demand: ExpectedDemand, backtests: Sequence[Backtest]) -> dict[str, Picture]:
    sheets = {
        "demand": plan_figures.demand_sheet(demand, backtests[0].plans.volume),
        "burstiness": plan_figures.burstiness_sheet(demand),
        "plan": plan_figures.plan_sheet(demand, backtests[0]),
        "backtest": plan_figures.backtest_sheet(demand, backtests),
    }
    with mpl.rc_context(STYLE):
        return {name: print_pages(lay_out("", [sheet])) for name, sheet in sheets.items()}


def plan_page(
    name: str, demand: ExpectedDemand, backtests: Sequence[Backtest], shrinkage: float, pictures: Mapping[str, Picture]
) -> str:
    notes, warnings = remarks(demand, backtests)
    return render(
        "plan.html",
        title=f"Staffing plan: {name}",
        basis=demand.basis,
        outcomes=[_outcome(demand, each, shrinkage) for each in backtests],
        images={name: base64.b64encode(picture.png).decode() for name, picture in pictures.items()},
        z=float(demand.z @ demand.load / demand.load.sum()),
        shrinkage=f"{100 * shrinkage:g}%",
        outliers=[astuple(day) for day in demand.findings.unusual_days],
        notes=notes,
        warnings=warnings,
    )
