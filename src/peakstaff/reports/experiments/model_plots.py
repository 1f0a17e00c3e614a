"""`kind: beta` and `kind: dispersion`: properties of the model, apart from any queue."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from peakstaff.model.arrays import Floats
from peakstaff.model.distributions import Distribution
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, INK, line_styles
from peakstaff.staffing.load import peakedness
from peakstaff.staffing.quality import quality_of_service


def beta_plot(*, service: Sequence[tuple[str, Distribution]], arrival_scv: Sequence[float]) -> Sheet:
    alphas = np.linspace(0.005, 0.995, 199)
    betas = np.array([quality_of_service(alpha) for alpha in alphas])

    def draw(axes: Axes, distribution: Distribution) -> None:
        for scv, style in zip(arrival_scv, line_styles(len(arrival_scv), ordered=False), strict=True):
            axes.plot(
                alphas,
                betas * math.sqrt(peakedness(scv, distribution)),
                label=f"c² = {scv:g}",
                linewidth=1.5,
                **style,
            )
        axes.set(xlim=(0, 1), ylim=(0, 1.03 * betas[0] * math.sqrt(max(*arrival_scv, 1))))

    return Sheet(
        [
            Panel(
                f"Service {label}",
                partial(draw, distribution=value),
                "Target probability of delay α",
                "Quality of service β√z",
            )
            for label, value in service
        ]
    )


def dispersion_plot(curves: Sequence[tuple[str, float, Mapping[str, Floats]]]) -> Sheet:
    """Each curve comes with its label and its model's c_A²."""

    def draw(axes: Axes, scv: float, curve: Mapping[str, Floats]) -> None:
        lengths = curve["expected_arrivals"]
        axes.plot(lengths, curve["index"], color=COLOURS[0], linewidth=1.4, label="simulated, with 95% interval")
        axes.fill_between(lengths, curve["low"], curve["high"], color=COLOURS[0], alpha=0.25, linewidth=0)
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        if math.isfinite(scv):
            axes.axhline(scv, color=INK, linestyle="--", linewidth=0.9, label="the model's c²")
            axes.set_ylim(-0.03 * (scv == 0), 1.15 * max(scv, curve["high"].max()))
        else:
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")

    return Sheet(
        [
            Panel(
                f"{label}: " + (f"c² = {scv:.3g}" if math.isfinite(scv) else "no finite c²"),
                partial(draw, scv=scv, curve=curve),
                "Expected arrivals",
                "Index of dispersion",
            )
            for label, scv, curve in curves
        ],
        panel_height=2.6,
    )
