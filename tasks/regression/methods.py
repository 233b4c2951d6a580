"""The three methods of a sweep, each giving a row of Pf, cov, convergence and calls a threshold."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from sidesway.tasks.arrays import Floats
from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.reliability.methods import Options, solve
from sidesway.tasks.reliability.problem import Problem
from sidesway.tasks.reliability.result import Distribution, distribution_of

METHODS = ("form", "monte-carlo", "histogram")
TARGET_COV = 0.05
_SAMPLES, _MOST_SAMPLES, _BINS = 200_000, 20_000_000, 70


class Precision(Settings):
    """When sampling stops."""

    target_cov: float | None = Field(default=None, gt=0, le=0.3)
    max_calls: int | None = Field(default=None, ge=1, le=10**12)

    @property
    def target(self) -> float:
        return self.target_cov or TARGET_COV

    @property
    def samples(self) -> int:
        """By default, a finer target gets the samples to reach the same probabilities."""
        growth = TARGET_COV / min(max(self.target, 1e-6), TARGET_COV)
        return self.max_calls or min(round(_SAMPLES * growth**2), _MOST_SAMPLES)


def each(problems: Sequence[Problem], **options: Any) -> Floats:
    results = [solve(problem, Options(**options)) for problem in problems]
    return np.array([(r.pf, r.cov, r.converged, r.calls) for r in results], float).reshape(-1, 4)


def histogram(
    problem: Problem, sign: int, levels: Floats, typical: Floats, precision: Precision, seed: int
) -> tuple[Floats, Distribution | None]:
    """The rows, and the distribution of the target, from one batch of g = sign × target.

    The distribution's `cov` is that of the probability of failure, whichever side that is.
    """
    if not len(levels):
        return np.empty((0, 4)), None
    low, high = np.quantile(typical, [0.001, 0.999])
    edges = np.unique(low + (high - low) * np.linspace(-0.15, 1.15, _BINS + 1))
    thresholds = (sign * np.concatenate([levels, edges])).tolist()
    options = {"method": "histogram", "seed": seed, "max_calls": precision.samples}
    result = solve(problem, Options.model_validate(options | {"thresholds": thresholds}))
    found = result.distribution
    assert found

    def at(values: Floats) -> Floats:
        return np.array([found.cdf, found.cov])[:, np.searchsorted(found.thresholds, sign * values)]

    pf, cov = at(levels)
    # As in Monte Carlo, the target holds for 1 - Pf where that is the smaller.
    converged = (cov > 0) & (cov * pf <= precision.target * np.minimum(pf, 1 - pf))
    rows = np.column_stack([pf, cov, converged, np.full(len(pf), result.calls)])
    if np.ptp(edges) <= 1e-9 * np.abs(edges).max():
        return rows, None
    pf, cov = at(edges)
    return rows, distribution_of(edges, pf if sign > 0 else 1 - pf, cov)
