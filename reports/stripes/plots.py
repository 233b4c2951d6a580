"""The figures of a stripes report."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sidesway.reports.figures import COLORS, GRAY, literal, plain_log_axis
from sidesway.reports.stripes.results import LABELS, Results

# Line styles as well as colors, for a page printed in gray.
_STYLES: dict[str, dict[str, Any]] = {
    "monte-carlo": {"color": "#000000", "linewidth": 2.2},
    "multiple-stripe": {"color": COLORS[5], "linestyle": "-", "linewidth": 1.1},
    "adaptive": {"color": COLORS[1], "linestyle": "none", "marker": "o", "markersize": 3.5},
    "si-hdmr": {"color": COLORS[2], "linestyle": "--", "linewidth": 1.3},
    "cornell": {"color": COLORS[0], "linestyle": "-.", "linewidth": 1.3},
    "hdmr": {"color": COLORS[3], "linestyle": ":", "linewidth": 1.6},
}


def panels_size(results: Results) -> tuple[float, float]:
    return 6.5, 0.7 + 2.2 * math.ceil(len(results.states) / 2)


def draw_states(results: Results, axes: Axes) -> None:
    method = results.leading
    fine = np.geomspace(results.sa[0], results.sa[-1], 200)
    curves = zip(
        results.titles, results.of("probability", method), results.fits(method), strict=True
    )
    handles = []
    for _, curve, fit in curves:
        handles += axes.plot(results.sa, curve, "o", markersize=3.5)
        axes.plot(fine, fit.probability(fine), color=handles[-1].get_color())
    _intensity_axis(axes)
    axes.set(xlabel=results.sa_label, ylabel="Probability of exceedance", ylim=(-0.02, 1.02))
    axes.legend(handles, map(literal, results.titles), loc="best")


def draw_methods(results: Results, figure: Figure) -> None:
    for state, axes in _panels(results, figure, "Probability of exceedance"):
        for method in results.methods:
            curve = results.of("probability", method)[state]
            axes.plot(results.sa, curve, label=LABELS[method], **_STYLES[method])
    _legend(figure)


def draw_differences(results: Results, figure: Figure) -> None:
    reference = results.of("probability", "monte-carlo")
    for state, axes in _panels(results, figure, "Probability less Monte Carlo's"):
        axes.axhspan(-0.03, 0.03, color=GRAY, alpha=0.2, linewidth=0)
        for method in results.compared:
            gap = results.of("probability", method)[state] - reference[state]
            axes.plot(results.sa, gap, label=LABELS[method], **_STYLES[method])
    _legend(figure)


def draw_counts(results: Results, figure: Figure) -> None:
    shares = (results.data["exceeded"] / results.data["trials"]).to_numpy()
    for state, axes in _panels(results, figure, "Probability of exceedance"):
        for method in ("monte-carlo", "multiple-stripe"):
            if method in results.methods:
                curve = results.of("probability", method)[state]
                axes.plot(results.sa, curve, label=LABELS[method], **_STYLES[method])
        axes.plot(results.sa, shares[state], "x", color=COLORS[1], label="Share of runs counted")
    _legend(figure)


def _panels(results: Results, figure: Figure, label: str) -> Iterator[tuple[int, Axes]]:
    """A panel for each damage state, two to a row."""
    count = len(results.states)
    grid = figure.subplots(math.ceil(count / 2), min(count, 2), sharey=True, squeeze=False)
    figure.supylabel(label, size="medium")
    for axes in grid.flat[count:]:
        axes.remove()
    for state, (title, axes) in enumerate(zip(results.titles, grid.flat, strict=False)):
        axes.set(title=literal(title), xlabel=results.sa_label if state >= count - 2 else "")
        _intensity_axis(axes)
        axes.set_xlim(results.sa[0] / 1.1, results.sa[-1] * 1.1)
        yield state, axes


def _legend(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=6, columnspacing=1.2)


def _intensity_axis(axes: Axes) -> None:
    axes.set_xscale("log")
    plain_log_axis(axes.xaxis)
