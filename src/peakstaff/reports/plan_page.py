"""The one page that explains a plan, and its figures."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import matplotlib as mpl

from peakstaff.analysis.intervals import Estimate
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.expected_demand import Forecasts
from peakstaff.planning.tables import plan_table, remarks
from peakstaff.planning.verdict import judge
from peakstaff.planning.wording import METHOD_NAMES, amount, measure_name, with_range
from peakstaff.reports import backtest_figures, plan_figures
from peakstaff.reports.pages import render
from peakstaff.reports.sheets import lay_out
from peakstaff.reports.style import STYLE, Picture, print_pages

_SHOWN = ("customer_pod", "service_level", "abandon", "customer_wait")


def _outcome(forecasts: Forecasts, backtest: Backtest, shrinkage: float) -> dict[str, Any]:
    """One target's part of the page."""
    target = backtest.target
    measure, others = target.measure, [name for name in _SHOWN if name != target.measure]
    rows = backtest.table.to_dict("records")
    own = rows[0]  # the roster if there is one, else the recommended plan
    verdict = judge(target, Estimate(own["achieved"], own["low"], own["high"]), own["days"])
    plan = plan_table(forecasts, backtest, shrinkage)
    columns = [name for name in ("start", "end", "arrivals", "servers", "people", "recommended") if name in plan]
    return {
        "name": measure_name(measure, target.answer_within),
        "goal": amount(measure, target.value),
        "is_roster": own["method"] == "roster",
        "achieved": with_range(measure, own["achieved"], own["low"], own["high"]),
        "hours": f"{own['staff_hours']:,.0f}",
        "days": own["days"],
        "verdict": verdict.value,
        "header": [
            "Method",
            measure_name(measure, target.answer_within),
            "Staff hours a day",
            "Days on target",
            *(measure_name(name, target.answer_within) for name in others),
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


def plan_pictures(forecasts: Forecasts, backtests: Sequence[Backtest]) -> dict[str, Picture]:
    plans = backtests[0].plans
    sheets = {
        "demand": plan_figures.demand_sheets(forecasts, plans),
        "burstiness": [plan_figures.burstiness_sheet(forecasts, plans)],
        "plan": [plan_figures.plan_sheet(forecasts, backtests[0])],
        "backtest": [backtest_figures.backtest_sheet(backtests, real_dates=forecasts.is_from_history)],
    }
    with mpl.rc_context(STYLE):
        return {name: print_pages(lay_out("", own)) for name, own in sheets.items()}


def plan_page(
    name: str, forecasts: Forecasts, backtests: Sequence[Backtest], shrinkage: float, pictures: Mapping[str, Picture]
) -> str:
    notes, warnings = remarks(forecasts, backtests)
    return render(
        "plan.html",
        title=f"Staffing plan: {name}",
        basis=forecasts.basis,
        outcomes=[_outcome(forecasts, each, shrinkage) for each in backtests],
        images={name: base64.b64encode(picture.png).decode() for name, picture in pictures.items()},
        z=float(forecasts.final.z.mean()),
        shrinkage=f"{100 * shrinkage:g}%",
        outliers=[astuple(day) for day in forecasts.findings.unusual_days],
        notes=notes,
        warnings=warnings,
    )
