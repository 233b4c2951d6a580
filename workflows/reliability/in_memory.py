"""Structural reliability as a plain function, with no file, cluster or store."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.regression.limit_state import outside_data, regression_problem
from sidesway.tasks.regression.posterior import Posterior
from sidesway.tasks.reliability.methods import Options, solve
from sidesway.tasks.reliability.problem import define
from sidesway.tasks.reliability.result import ReliabilityResult


def reliability(
    limit_state: str | Callable[..., Any],
    variables: Mapping[str, Any],
    *,
    correlation: ArrayLike | None = None,
    method: str = "auto",
    seed: int | None = None,
    target_cov: float | None = None,
    max_calls: int | None = None,
    step: float | None = None,
    thresholds: ArrayLike | None = None,
    vectorized: bool = False,
    regression: Posterior | None = None,
) -> ReliabilityResult:
    """The probability that the limit state is negative.

    Args:
        limit_state: An expression, or a function of the variables by name (or of one dict of
            them) that returns a number.
        variables: For each name a SciPy distribution, a constant, or a dict such as
            `{"distribution": "lognormal", "mean": 240, "std": 28}`.
        correlation: The matrix of the variables themselves, in their order.
        method: auto, monte-carlo, importance, subset, line, weighted or histogram, which sample;
            or form, sorm, gradient or fosm, which approximate.
        seed: Of the random numbers; 0 by default.
        target_cov: The coefficient of variation at which sampling stops: by default 0.02 for
            auto, and 0.05 for the others.
        max_calls: The most points at which to evaluate the limit state.
        step: Of finite differences, in standard deviations. Raise it if the function is noisy.
        thresholds: Where `histogram` gives P(g < threshold).
        vectorized: Call the function with arrays of many points, which is much faster.
        regression: A fit from `regress`, whose target the expression may then use.

    Check the result's `converged`. Each of its `warnings` is also issued as an `InputWarning`.
    """
    given = {"method": method, "seed": seed, "target_cov": target_cov, "max_calls": max_calls}
    given |= {
        "step": step,
        "thresholds": None if thresholds is None else np.ravel(thresholds).tolist(),
    }
    options = validate(Options, given, "reliability")
    if regression is None:
        problem, notes = define(limit_state, variables, correlation, vectorized), []
    elif isinstance(regression, Posterior) and isinstance(limit_state, str):
        problem = regression_problem(regression, limit_state, variables, correlation)
        notes = outside_data(regression, problem)
    else:
        raise InputError("regression takes a fit from regress, with an expression as limit_state.")
    result = solve(problem, options)
    result = replace(result, warnings=(*result.warnings, *notes))
    for message in result.warnings:
        warn(message)
    return result
