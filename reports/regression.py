"""The report of a regression."""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from sidesway.reports import regression_sweep
from sidesway.reports.figures import BLUE, GRAY, RED, Plot, literal
from sidesway.reports.page import Code, Page, Section, Table, number, percent
from sidesway.storage.store import Store
from sidesway.tasks.regression import describe
from sidesway.tasks.regression.dataset import stored_regression, stored_sweep
from sidesway.tasks.regression.fit import Regression

_MOST_CORRELATED = 12


def summary(store: Store) -> dict[str, Any]:
    model = stored_regression(store.read("regression"))
    scores = {"r2": model.fitted.r2, "r2_test": model.held_out.r2}
    return {"target": model.target, "term_count": len(model.terms), "sigma": model.sigma} | scores


def page(store: Store) -> Page:
    model, sweep = stored_regression(store.read("regression")), stored_sweep(store.read("sweep"))
    is_searched = not store.study["regression"]["terms"]
    held = model.held_out
    return Page(
        title=f"Regression of {model.target} in {store.attributes['name']}",
        headline=[
            ("R², held-out rows", number(held.r2)),
            ("R², fitted rows", number(model.fitted.r2)),
            ("Residual σ", number(model.sigma)),
            ("Held-out rows in the 95% interval", percent(held.coverage[0.95])),
        ],
        answer=_answer(model, is_searched),
        sections=[_posterior(model), _validation(model), regression_sweep.section(model, sweep)],
        warnings=[*model.warnings, *sweep.warnings],
        assumptions=_assumptions(is_searched),
    )


def _answer(model: Regression, is_searched: bool) -> list[str]:
    origin, held = "found by search" if is_searched else "as given", model.held_out
    text = (
        f"{len(model.terms)} terms, {origin}, explain {percent(max(model.fitted.r2, 0))} of the "
        f"variance of {model.target} in {model.fitted.rows:,} rows."
    )
    if held.rows:
        text += (
            f" Fitted without {held.rows:,} of those rows, they predict them with a root mean "
            f"square error of {number(held.rmse)}."
        )
    return [text]


def _posterior(model: Regression) -> Section:
    caption = f"The posterior is multivariate t with {model.dof:,} degrees of freedom."
    blocks: list[Any] = [
        Table(caption, describe.COEFFICIENTS, describe.coefficients(model)),
        Code(describe.equation(model), "The equation, with all its digits"),
    ]
    if 1 < len(model.terms) <= _MOST_CORRELATED and model.sigma:
        unit = model.root / model.std[:, None]
        rows = [
            [f"θ{index}: {term}", *(f"{value:.2f}".replace("-", "−") for value in row)]
            for index, (term, row) in enumerate(zip(model.terms, unit @ unit.T, strict=True), 1)
        ]
        header = ["term", *(f"θ{index + 1}" for index in range(len(rows)))]
        blocks.append(Table("The coefficients' correlation, which predictions keep.", header, rows))
    return Section("The model", blocks)


def _validation(model: Regression) -> Section:
    both = (model.fitted, model.held_out)
    coverage = [
        [percent(level), *(percent(scores.coverage[level]) for scores in both)]
        for level in model.fitted.coverage
    ]
    which = "the fit without the held-out rows" if model.held_out.rows else "the fit to all rows"
    return Section(
        "How well it predicts",
        [
            Table(
                "Held-out rows are scored with the same terms, fitted without them.",
                describe.SCORES[:5],
                [row[:5] for row in describe.scores(model)],
            ),
            Plot(
                "parity",
                f"Observed against predicted, from {which}, with its 95% predictive intervals.",
                partial(_draw_parity, model),
                (6.5, 4.4),
            ),
            Plot(
                "residuals",
                "A trend or a fan on the left, or a bend on the right, speaks against the model.",
                partial(_draw_residuals, model),
                (6.5, 3.2),
            ),
            Table(
                "The share of rows in each interval.", ["interval", "fitted", "held out"], coverage
            ),
        ],
    )


def _assumptions(is_searched: bool) -> list[str]:
    searched = (
        "The posterior takes the terms as known. They were chosen on most of these rows, so its "
        "standard errors are somewhat too small; the held-out scores have no such bias."
    )
    return [
        "Errors are independent and normal, with one variance. The prior is flat in θ and log σ.",
        "The model holds only within the data: beyond it, powers of the inputs soon run wild.",
        *[searched] * is_searched,
    ]


def _groups(model: Regression) -> list[tuple[str, str, np.ndarray]]:
    if not model.held_out.rows:
        return [("fitted", BLUE, np.ones_like(model.is_held_out))]
    return [("fitted", BLUE, ~model.is_held_out), ("held out", RED, model.is_held_out)]


def _draw_parity(model: Regression, figure: Figure) -> None:
    axes, fit = figure.subplots(), int(model.held_out.rows > 0)
    center, dof = model.center[fit], model.dof - model.held_out.rows
    half = special.stdtrit(dof, 0.975) * model.spread[fit]
    order = np.argsort(center)
    band = (center - half)[order], (center + half)[order]
    axes.fill_between(
        center[order], *band, color=GRAY, alpha=0.2, lw=0, label="95% interval", rasterized=True
    )
    axes.plot(center[order[[0, -1]]], center[order[[0, -1]]], color="black", lw=0.8)
    for label, color, rows in _groups(model):
        axes.plot(center[rows], model.observed[rows], **_dots(color), label=label)
    target = literal(model.target)
    axes.set(xlabel=f"Predicted {target}", ylabel=f"Observed {target}")
    axes.legend(loc="upper left")


def _draw_residuals(model: Regression, figure: Figure) -> None:
    (left, right), fit = figure.subplots(1, 2), int(model.held_out.rows > 0)
    errors = model.observed - model.center[fit]
    for label, color, rows in _groups(model):
        left.plot(model.center[fit, rows], errors[rows], **_dots(color), label=label)
        normal = special.ndtri((np.arange(rows.sum()) + 0.5) / rows.sum())
        standard = errors[rows] / np.maximum(model.spread[fit, rows], math.ulp(0))
        right.plot(normal, np.sort(standard), **_dots(color), label=label)
    left.axhline(0, color="black", lw=0.8)
    left.set(xlabel=f"Predicted {literal(model.target)}", ylabel="Observed less predicted")
    right.axline((0, 0), slope=1, color="black", lw=0.8)
    right.set(xlabel="Normal quantile", ylabel="Standardized residual")
    right.legend(loc="upper left")


def _dots(color: str) -> dict[str, Any]:
    return {
        "color": color,
        "ls": "",
        "marker": "o",
        "ms": 3,
        "mew": 0,
        "alpha": 0.6,
        "rasterized": True,
    }
