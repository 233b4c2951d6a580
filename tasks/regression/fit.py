"""Bayesian regression as a plain function."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy import special
from threadpoolctl import threadpool_limits

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.expressions import parse
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.settings import Settings, validate
from sidesway.tasks.regression.data import Data, load_data
from sidesway.tasks.regression.factors import make_factors
from sidesway.tasks.regression.posterior import Posterior, RedundantTermError, fit_posterior
from sidesway.tasks.regression.search import search
from sidesway.tasks.regression.split import hold_out, twin_groups

LEVELS = (0.5, 0.8, 0.9, 0.95)
_SEARCH_ROWS, _SEARCH_INPUTS, _FEWEST_ROWS = 2000, 100, 8


class Options(Settings):
    """What to fit. With no `terms`, they are searched for among `inputs` or all columns."""

    target: str
    terms: tuple[str, ...] = Field((), max_length=200)
    inputs: tuple[str, ...] = ()
    max_terms: int | None = Field(None, ge=1, le=30)
    holdout: float = Field(0.25, gt=0, le=0.5)
    sheet: str | None = None


@dataclass(frozen=True)
class Scores:
    """How well some rows are predicted. `coverage` is the share inside each predictive interval."""

    rows: int
    r2: float
    rmse: float
    mae: float
    coverage: Mapping[float, float]


@dataclass(frozen=True, eq=False)
class Regression(Posterior):
    """A fitted regression.

    Attributes:
        terms, mean, std, scale, sigma, dof: The posterior, from all rows.
        fitted: Its `r2`, `rmse`, `mae` and interval `coverage` on those rows.
        held_out: The same on the held-out rows, for these terms fitted without them. The search
            never saw their targets. NaN if the other rows are too few to fit.
        observed: Each row's target.
        is_held_out: Which rows were held out.
        center, spread: (2, row): each row's predictive distribution from the fit to all rows,
            and from the fit without the held-out ones.
        warnings: What to look at before relying on it.
    """

    fitted: Scores
    held_out: Scores
    observed: Floats
    is_held_out: NDArray[np.bool_]
    center: Floats
    spread: Floats
    warnings: tuple[str, ...]


def regress(
    table: str | PathLike[str] | Mapping[str, Any],
    target: str,
    terms: Sequence[str] = (),
    *,
    inputs: Sequence[str] = (),
    max_terms: int | None = None,
    holdout: float = 0.25,
    seed: int = 0,
    sheet: str | None = None,
) -> Regression:
    """Fit target = Σ θ·term + ε with a flat prior.

    Args:
        table: A CSV or xlsx file, a DataFrame, or a dict of columns.
        target: The column to explain.
        terms: Expressions of the columns, such as "cement/water". Add "1" for an intercept.
            With none, products of powers, logarithms, exponentials and waves are searched.
        inputs: The columns that the search may use; by default all that hold numbers.
        max_terms: The most terms that the search may keep, the intercept included; 10 by default.
        holdout: The share of the rows that is held out for scoring.
        seed: Chooses those rows, and steers the search.
        sheet: The sheet of a workbook that has several.
    """
    given: dict[str, Any] = {"target": target, "terms": terms or (), "inputs": inputs}
    given |= {"max_terms": max_terms, "holdout": holdout, "sheet": sheet}
    options = validate(Options, given, "regress")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {quote(seed)}. Give a whole number from 0 up.")
    result = fit(load_data(table, target, options.terms, options.inputs, sheet), options, seed)
    for message in result.warnings:
        warn(message)
    return result


def fit(data: Data, options: Options, seed: int) -> Regression:
    check(data, options)
    held = hold_out(data, options.holdout, seed)
    terms = data.terms or _search(data, ~held, options.max_terms or 10, seed)
    try:
        whole = fit_posterior(data.target, terms, data.inputs, data.observed)
    except RedundantTermError as error:
        raise InputError(f"{data.source}: {error}") from None
    rows = {**data.inputs, data.target: data.observed}
    center, spread = np.full((2, 2, len(held)), np.nan)
    center[0], spread[0] = whole.predictive(rows)
    dof, notes = 1, []
    try:
        kept = {name: values[~held] for name, values in data.inputs.items()}
        part = fit_posterior(data.target, terms, kept, data.observed[~held])
        (center[1], spread[1]), dof = part.predictive(rows), part.dof
    except RedundantTermError:
        notes.append("Without the held-out rows the terms cannot be fitted, so none are scored.")
    fitted = _scores(data.observed, center[0], spread[0], whole.dof)
    held_out = _scores(data.observed[held], center[1, held], spread[1, held], dof)
    return Regression(
        **{field.name: getattr(whole, field.name) for field in fields(whole)},
        fitted=fitted,
        held_out=held_out,
        observed=data.observed,
        is_held_out=held,
        center=center,
        spread=spread,
        warnings=(*notes, *_doubts(fitted, held_out), *_uneven_scatter(data.observed, center[0])),
    )


def check(data: Data, options: Options) -> None:
    """Refuse what cannot be fitted, short of fitting it."""
    if len(data.observed) < 2 or not data.observed.std() > 0:
        raise InputError(f"{data.source}: {data.target} never varies, so there is nothing to fit.")
    if data.terms and options.max_terms:
        raise InputError("max_terms limits the search, and given terms replace it. Leave it out.")
    if not data.terms and len(data.inputs) > _SEARCH_INPUTS:
        raise InputError(
            f"{data.source}: over {_SEARCH_INPUTS} inputs to search. Pick some with --input."
        )
    for term in data.terms:
        is_finite = np.isfinite(parse(term, data.inputs)({**data.inputs, "": data.observed}))
        if not is_finite.all():
            raise InputError(
                f"{data.source}, line {data.lines[np.argmin(is_finite)]}: term {quote(term)} is "
                f"undefined here ({np.sum(~is_finite)} rows in all), as after a division by zero "
                "or the logarithm of zero. Change the term, or delete the rows."
            )


def _search(data: Data, training: NDArray[np.bool_], max_terms: int, seed: int) -> tuple[str, ...]:
    rng = np.random.default_rng([seed, 1])
    rows = np.sort(rng.permutation(np.flatnonzero(training))[:_SEARCH_ROWS])
    twins = twin_groups(data)[rows]
    if len(np.unique(twins)) < _FEWEST_ROWS or not data.observed[rows].std() > 0:
        raise InputError(
            f"{data.source}: too few distinct rows to search for terms. Give the terms with --term."
        )
    factors = make_factors(data.inputs, rows)
    if not factors.each:
        raise InputError(f"{data.source}: no input varies, so there is nothing to fit.")
    # The products are small, so threads only slow them, and could change the last digits.
    with threadpool_limits(1):
        found = search(factors, data.observed[rows], twins, max_terms, rng)
    return tuple(map(factors.text, found))


def _scores(observed: Floats, center: Floats, spread: Floats, dof: int) -> Scores:
    if not len(observed) or np.isnan(center).any():
        return Scores(0, math.nan, math.nan, math.nan, dict.fromkeys(LEVELS, math.nan))
    errors = np.abs(observed - center)
    square, variance = float(np.mean(errors**2)), float(observed.var())
    coverage = {
        level: float(np.mean(errors <= special.stdtrit(dof, (1 + level) / 2) * spread))
        for level in LEVELS
    }
    r2 = 1 - square / variance if variance else math.nan
    return Scores(len(observed), r2, math.sqrt(square), float(errors.mean()), coverage)


def _doubts(fitted: Scores, held_out: Scores) -> list[str]:
    doubts = []
    if 0 < held_out.rows < 10:
        doubts.append(f"Only {held_out.rows} rows were held out, so their scores are rough.")
    elif held_out.r2 < 0.05:
        doubts.append("The model predicts the held-out rows hardly better than their mean does.")
    elif held_out.rmse > 1.5 * fitted.rmse and held_out.r2 < 1 - 1e-9:
        ratio = held_out.rmse / fitted.rmse
        doubts.append(f"Errors on the held-out rows are {ratio:.1f} times those on fitted rows.")
    inside = held_out.coverage[0.95]
    chance = special.bdtr(round(inside * held_out.rows), held_out.rows, 0.95) if inside < 1 else 1
    if chance < 0.01 and held_out.r2 < 1 - 1e-9:
        doubts.append(
            f"The 95% interval holds only {inside:.0%} of the held-out rows, so probabilities "
            "from this model are too confident."
        )
    return doubts


def _uneven_scatter(observed: Floats, center: Floats) -> list[str]:
    """One σ serves all rows, which misstates the tails if the scatter follows the prediction."""
    third = len(observed) // 3
    squares = (observed - center)[np.argsort(center)] ** 2
    if third < 30 or squares.mean() < 1e-18 * observed.var():
        return []
    low, high = np.sqrt([squares[:third].mean(), squares[-third:].mean()])
    if max(low, high) < 1.6 * min(low, high):
        return []
    return [
        f"The scatter is uneven: {low:.3g} in the lowest third of the predictions and {high:.3g} "
        "in the highest. One σ serves all, so probabilities near either end are rough."
    ]
