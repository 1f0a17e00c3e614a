"""Grids of any shape: every cell is drawn once, in panels and pages that stay readable."""

import itertools

import numpy as np
import pytest

from peakstaff.reports.experiments import declared_figures
from peakstaff.reports.experiments.facets import MOST_LINES
from peakstaff.reports.experiments.over_time import time_plot
from peakstaff.reports.sheets import lay_out
from peakstaff.reports.style import house_style, print_pages

ROW = {
    "arrivals": "M",
    "service": "M",
    "patience": "none",
    "target": "pod",
    "method": "srs",
    "interval": np.nan,
    "offset": 0,
    "z": 1.0,
    "stage": 1,
    "exponent": 0.5,
    "takes": None,
    "share": np.nan,
    "upstream": None,
    "queue": "",
    "variant": "",
}


def pages(alphas, rates, rate="constant"):
    rows = [
        ROW | {"cell": cell, "place": cell, "alpha": alpha / 100, "mean_rate": mean, "rate": rate}
        for cell, (mean, alpha) in enumerate(itertools.product(range(1, rates + 1), range(1, alphas + 1)))
    ]
    t = np.linspace(0.1, 1, 10)

    def series(cell, columns):
        return {name: t if name == "t" else np.full(10, cell / 1000) for name in columns}

    return lay_out("", [time_plot(rows, series, y=["pod"], lines=None, columns=None, between=None)])


@pytest.mark.parametrize(("alphas", "rates", "page_count"), [(1, 1, 1), (23, 1, 1), (2, 30, 2)])
def test_each_cell_is_drawn_once(alphas, rates, page_count):
    figures = pages(alphas, rates)
    panels = [
        [line.get_ydata()[0] for line in axes.lines if line.get_label() != "target"]
        for figure in figures
        for axes in figure.axes
    ]
    assert sorted(itertools.chain(*panels)) == pytest.approx(np.arange(alphas * rates) / 1000)
    assert max(map(len, panels)) <= MOST_LINES and len(figures) == page_count


def test_a_label_is_never_read_as_mathematics():
    with house_style():
        figures = pages(1, 1, rate=r"$\broken{$")
        print_pages(figures)
    assert r"$\broken{$" in figures[0].axes[0].get_title()


def test_a_label_that_starts_with_an_underscore_is_in_the_legend():
    rows = [ROW | {"cell": 0, "place": 0, "alpha": 0.1, "mean_rate": 1, "rate": rate} for rate in ("_first", "second")]

    def series(cell, columns):
        return dict.fromkeys(columns, np.linspace(0.1, 1, 10))

    (figure,) = lay_out("", [time_plot(rows, series, y=["pod"], lines=["rate"], columns=None, between=None)])
    entries = [text.get_text().strip("\u200b") for text in figure.subfigs[0].legends[0].get_texts()]
    assert entries == ["_first", "second", "before averaging", "target"]


def drawn(monkeypatch, cells, **settings):
    """For each sheet's title, the methods that each of its panels overlays."""
    rows = [ROW | {"mean_rate": 1, "rate": "constant", "place": place} | cell for place, cell in enumerate(cells)]
    plot = {"kind": "time", "where": {}, "y": ["pod"], "lines": None, "columns": None, "between": None} | settings
    monkeypatch.setattr(declared_figures, "print_pages", list)
    (figure,) = declared_figures.draw_figure("", [plot], rows, lambda _, names: dict.fromkeys(names, np.arange(1, 97)))
    return {
        area.get_suptitle(): [
            [line.get_label() for line in axes.lines if line.get_label() in ("srs", "poisson")] for axes in area.axes
        ]
        for area in figure.subfigs
    }


@pytest.mark.parametrize("y", ["pod", "mean_queue", "servers"])
def test_methods_are_overlaid_whatever_else_varies(monkeypatch, y):
    grid = itertools.product((0.1, 0.5), ("srs", "poisson"), (np.nan, 0.5))
    cells = [{"alpha": alpha, "method": method, "interval": interval} for alpha, method, interval in grid]
    assert drawn(monkeypatch, cells, y=[y]) == {"": [["srs", "poisson"]] * 4}


def test_stages_come_one_after_another_unless_they_are_the_lines(monkeypatch):
    grid = itertools.product((0.1, 0.5), ("srs", "poisson"), (1, 2))
    cells = [{"alpha": alpha, "method": method, "stage": stage} for alpha, method, stage in grid]
    panels = [["srs", "poisson"]] * 2
    assert list(drawn(monkeypatch, cells).items()) == [("Stage 1", panels), ("Stage 2", panels)]
    assert list(drawn(monkeypatch, cells, lines=["stage"])) == [""]
