"""The probability of failure at each of several thresholds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.expressions import spell
from sidesway.tasks.inputs.names import match, quote, suggest
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.regression import methods
from sidesway.tasks.regression.limit_state import outside_data, regression_problem
from sidesway.tasks.regression.methods import TARGET_COV, Precision
from sidesway.tasks.regression.posterior import Posterior
from sidesway.tasks.reliability.problem import Problem
from sidesway.tasks.reliability.result import Distribution

MAX_THRESHOLDS = 200


@dataclass(frozen=True, eq=False)
class Sweep:
    """`pf`, `beta`, `cov`, `converged` and `calls` have an array along `thresholds` a method.

    `inputs` holds each input's value or distribution. FORM is exact where all are fixed, and an
    approximation otherwise. NaN stands where a method has no answer. The histogram's calls are
    one batch that all thresholds share. Its `distribution` is the target's, with the `cov` of Pf.
    """

    thresholds: Floats
    failure: str
    inputs: Mapping[str, Any]
    pf: Mapping[str, Floats]
    cov: Mapping[str, Floats]
    converged: Mapping[str, Any]
    warnings: tuple[str, ...]
    calls: Mapping[str, Any] = field(default_factory=dict)
    target_cov: float = TARGET_COV
    distribution: Distribution | None = field(default=None, repr=False)

    @property
    def beta(self) -> dict[str, Floats]:
        return {method: -special.ndtri(pf) + 0.0 for method, pf in self.pf.items()}


def sweep_thresholds(
    model: Posterior,
    thresholds: ArrayLike = (),
    inputs: Mapping[str, Any] | None = None,
    *,
    failure: str = "below",
    correlation: ArrayLike | None = None,
    seed: int = 0,
    target_cov: float | None = None,
    max_calls: int | None = None,
) -> Sweep:
    """The probability that a regression's target is below, or above, each threshold.

    Args:
        model: A result of `regress`.
        thresholds: By default, round values across the target's distribution.
        inputs: For each input a number, a SciPy distribution, or a dict such as
            `{"distribution": "normal", "mean": 350, "std": 20}`. By default, the data's medians.
        failure: "below" or "above".
        correlation: The matrix of `inputs`, in their order.
        seed: For Monte Carlo and the histogram.
        target_cov: The coefficient of variation that they should reach; 0.05 by default.
        max_calls: The histogram's samples, and Monte Carlo's most at a threshold. By default
            200,000, and more for a finer target.
    """
    given = {"target_cov": target_cov, "max_calls": max_calls}
    precision = validate(Precision, given, "sweep_thresholds")
    result = sweep(model, thresholds, inputs or {}, failure, correlation, seed, precision)
    for message in result.warnings:
        warn(message)
    return result


def sweep(
    model: Posterior,
    thresholds: ArrayLike,
    given: Mapping[str, Any],
    failure: str,
    correlation: ArrayLike | None,
    seed: int,
    precision: Precision,
) -> Sweep:
    if failure not in ("below", "above"):
        raise InputError(f'failure is {quote(failure)}. Use "below" or "above".')
    sign = 1 if failure == "below" else -1
    inputs, notes = _complete(model, given)
    if correlation is not None and len(inputs) > len(given):
        raise InputError("With a correlation matrix, give every input of the regression.")

    def problem(threshold: float) -> Problem:
        margin = f"{sign} * ({spell(model.target)} - {float(threshold)!r})"
        return regression_problem(model, margin, inputs, correlation)

    levels = np.unique(np.asarray(thresholds, float))
    if len(levels) > MAX_THRESHOLDS or not np.isfinite(levels).all():
        raise InputError(f"Give at most {MAX_THRESHOLDS} thresholds, all finite.")
    notes += outside_data(model, problem(0))
    typical = sign * _sample(problem(0), seed)
    if np.ptp(typical) <= 1e-9 * np.abs(typical).max():
        notes.append(f"The terms fit exactly, so {model.target} is certain: {typical[0]:.6g}.")
    elif not len(levels):
        levels = _round_levels(typical)
    problems = [problem(level) for level in levels]
    batch, distribution = methods.histogram(problem(0), sign, levels, typical, precision, seed + 1)
    sampling = {"seed": seed, "target_cov": precision.target, "max_calls": precision.samples}
    tables = {
        "form": methods.each(problems, method="form"),
        "monte-carlo": methods.each(problems, method="monte-carlo", **sampling),
        "histogram": batch,
    }
    pf, cov, met, calls = ({name: t[:, k] for name, t in tables.items()} for k in range(4))
    converged = {name: flags == 1 for name, flags in met.items()}
    calls = {name: counts.astype(int) for name, counts in calls.items()}
    notes += _doubts(levels, pf, cov, converged)
    if (
        precision.target_cov
        and (short := ~(converged["monte-carlo"] | converged["histogram"])).any()
    ):
        notes.append(
            f"{precision.samples:,} samples fall short of target_cov = {precision.target:g} at "
            f"{_listed(levels[short])}. Raise max_calls."
        )
    found = (pf, cov, converged, tuple(notes), calls, precision.target, distribution)
    return Sweep(levels, failure, inputs, *found)


def _complete(model: Posterior, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Inputs that are not given are fixed at their medians."""
    inputs, notes = dict(given), []
    for name in given:
        if not match(name, model.inputs):
            hint = suggest(name, model.inputs) if model.inputs else ""
            notes.append(f"The regression does not use {name}. {hint}".strip())
    for name, (_, median, _) in model.ranges.items():
        if not match(name, given):
            inputs[name] = median
            notes += [f"{name} is not given, so it is fixed at its median, {median:g}."] * bool(
                given
            )
    return inputs, notes


def _sample(problem: Problem, seed: int) -> Floats:
    random = problem.random
    draws = random.values(np.random.default_rng(seed).standard_normal((4000, len(random.names))))
    values = dict(zip(random.names, draws.T, strict=True))
    values |= {name: np.full(len(draws), value) for name, value in problem.constants.items()}
    margins = problem.evaluate(values)
    if np.mean(np.isfinite(margins)) < 0.99:
        raise InputError(
            "The regression's terms are undefined at these inputs, as after a division by zero or "
            "the logarithm of a negative number. Give values within the data (--at)."
        )
    return margins[np.isfinite(margins)]


def _round_levels(values: Floats) -> Floats:
    low, high = np.quantile(values, [0.005, 0.995])
    rough = (high - low or np.ptp(values)) / 10
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
    counts = range(math.floor(low / step), math.ceil(high / step) + 1)
    return np.array([float(f"{count * step:.12g}") for count in counts])


def _doubts(
    levels: Floats,
    pf: Mapping[str, Floats],
    cov: Mapping[str, Floats],
    converged: Mapping[str, Any],
) -> list[str]:
    """Where sampling is sound, it shows whether FORM can be believed."""
    sampled, rarer = pf["histogram"], np.minimum(pf["histogram"], 1 - pf["histogram"])
    gap = np.abs(pf["form"] - sampled) - 4 * cov["histogram"] * sampled
    faults = {
        "FORM did not converge": ~converged["form"],
        "FORM differs from sampling by over 20%": (cov["histogram"] > 0)
        & (cov["histogram"] <= TARGET_COV)
        & (gap > 0.2 * rarer),
    }
    return [
        f"{fault} at {_listed(levels[where])}: use the sampled Pf."
        for fault, where in faults.items()
        if where.any()
    ]


def _listed(levels: Floats) -> str:
    return ", ".join(f"{level:g}" for level in levels[:12])
