"""A regression's failure probabilities, in its report."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sidesway.reports.figures import BLUE, GRAY, GREEN, RED, Plot, literal
from sidesway.reports.page import Block, Section, Table
from sidesway.tasks.regression import describe
from sidesway.tasks.regression.fit import Regression
from sidesway.tasks.regression.sweep import Sweep

_STYLES: dict[str, dict[str, Any]] = {
    "form": {"color": BLUE, "marker": ".", "label": "FORM"},
    "monte-carlo": {"color": RED, "marker": "o", "mfc": "none", "ls": "", "label": "Monte Carlo"},
    "histogram": {"color": GREEN, "marker": "x", "ls": "", "label": "histogram"},
}


def section(model: Regression, sweep: Sweep) -> Section:
    if not len(sweep.thresholds):
        return Section("Reliability", [])
    target = literal(model.target)
    note = (
        "FORM is exact where the inputs are fixed, and an approximation where they are random. "
        "A sampled Pf has a coefficient of variation (cov); a dash means no failure was drawn."
    )
    caption = describe.sweep_caption(model, sweep)
    blocks: list[Block] = [
        Plot("sweep", caption, partial(_draw_sweep, target, sweep), (6.5, 3.2)),
        Table(note, describe.SWEEP, describe.sweep_rows(sweep)),
    ]
    if sweep.distribution:
        caption = (
            f"The histogram method: the distribution of {model.target} in one batch, and the cov "
            f"of the probability of being {sweep.failure} each value. The target is dashed."
        )
        blocks.append(Plot("histogram", caption, partial(_draw_batch, target, sweep), (6.5, 2.6)))
    if sweep.calls:
        caption = (
            "Each method's calls at each threshold, and the cov that they reach, of Pf or of "
            "1 - Pf if that is smaller. The histogram's calls are one batch for all thresholds."
        )
        blocks.append(Plot("calls", caption, partial(_draw_calls, target, sweep), (6.5, 3.2)))
        rows = describe.effort_rows(sweep)
        blocks.append(Table(describe.effort_caption(sweep), describe.EFFORT, rows))
    return Section("Reliability", blocks)


def _draw_sweep(target: str, sweep: Sweep, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    for method, style in _STYLES.items():
        left.plot(sweep.thresholds, sweep.pf[method], **style)
        right.plot(sweep.thresholds, np.ma.masked_invalid(sweep.beta[method]), **style)
    left.set(xlabel=f"Threshold of {target}", ylabel=f"Probability of being {sweep.failure} it")
    right.set(xlabel=f"Threshold of {target}", ylabel="Reliability index β")
    left.legend()


def _draw_batch(target: str, sweep: Sweep, figure: Figure) -> None:
    found = sweep.distribution
    assert found
    pdf, cdf, cov = figure.subplots(1, 3, sharex=True)
    pdf.stairs(found.pdf, found.thresholds, fill=True, color=BLUE, alpha=0.7)
    cdf.plot(found.thresholds, found.cdf, color=BLUE)
    cov.plot(found.thresholds, np.where(found.cov, found.cov, np.nan), color=BLUE)
    cov.axhline(sweep.target_cov, color=GRAY, linewidth=0.9, linestyle="--")
    cov.set_yscale("log")
    for axes, title in ((pdf, "PDF"), (cdf, "CDF"), (cov, "cov of Pf")):
        axes.set(title=title, xlabel=target)
        axes.locator_params(axis="x", nbins=4)


def _draw_calls(target: str, sweep: Sweep, figure: Figure) -> None:
    left, right = figure.subplots(1, 2, sharex=True)
    right.axhline(sweep.target_cov, color=GRAY, linewidth=0.9, linestyle="--", label="target")
    for method, style in _STYLES.items():
        left.plot(sweep.thresholds, sweep.calls[method], **style)
        if method != "form":
            pf = np.ma.masked_outside(sweep.pf[method], 1e-300, 1 - 1e-15)
            right.plot(sweep.thresholds, sweep.cov[method] * pf / np.minimum(pf, 1 - pf), **style)
    left.set(xlabel=f"Threshold of {target}", ylabel="Calls", yscale="log")
    right.set(xlabel=f"Threshold of {target}", ylabel="cov", yscale="log")
    figure.legend(handles=[*left.lines, right.lines[0]], loc="outside upper center", ncols=4)
