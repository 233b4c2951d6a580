"""What every method returns."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats


@dataclass(frozen=True)
class Distribution:
    """The limit state's own distribution.

    `cdf` is P(g < threshold) and `cov` its coefficient of variation. `pdf` is the mean density
    between each threshold and the next.
    """

    thresholds: tuple[float, ...]
    cdf: tuple[float, ...]
    cov: tuple[float, ...]
    pdf: tuple[float, ...]


@dataclass(frozen=True)
class ReliabilityResult:
    """A failure probability, and how far to trust it. What is not known is NaN.

    Attributes:
        method: The method that was asked for.
        pf: The probability that g < 0.
        beta: The reliability index, -Φ⁻¹(pf).
        calls: The points at which g was evaluated, searches and checks included.
        cov: The coefficient of variation of `pf`, for sampling methods.
        interval: Its 95% confidence interval, for sampling methods.
        beta_error: The standard error of `beta`; for an approximation, the size of the next term.
        converged: Whether the method met its target and passed its own checks.
        approximation: True for fosm, form, sorm and gradient, whose error no effort removes.
        warnings: Why it did not converge, and anything else to look at.
        design_point: The most probable point on g = 0, for methods that look for one.
        importance: Each variable's share of the variance of g there; they sum to 1.
        history: (calls, pf, cov) after each block or iteration.
        distribution: The PDF and CDF of g, from `histogram`.
        details: What is particular to the method, such as curvatures or the cross-check.
    """

    method: str = ""
    pf: float = math.nan
    beta: float = math.nan
    calls: int = 0
    cov: float = math.nan
    interval: tuple[float, float] = (math.nan, math.nan)
    beta_error: float = math.nan
    converged: bool = False
    approximation: bool = False
    warnings: tuple[str, ...] = ()
    design_point: Mapping[str, float] = field(default_factory=dict)
    importance: Mapping[str, float] = field(default_factory=dict)
    history: tuple[tuple[int, float, float], ...] = field(default=(), repr=False)
    distribution: Distribution | None = field(default=None, repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain values."""
        return asdict(self)


def distribution_of(thresholds: Floats, cdf: Floats, cov: Floats) -> Distribution:
    columns = (thresholds, cdf, cov, np.diff(cdf) / np.diff(thresholds))
    return Distribution(*(tuple(column.tolist()) for column in columns))


def index(pf: float) -> float:
    """The reliability index β of a failure probability."""
    return float(-special.ndtri(pf)) + 0.0


def doubted(result: ReliabilityResult, reason: str) -> ReliabilityResult:
    return replace(result, converged=False, warnings=(*result.warnings, reason))


def detailed(result: ReliabilityResult, **details: Any) -> ReliabilityResult:
    return replace(result, details={**result.details, **details})


def disagree(one: ReliabilityResult, other: ReliabilityResult) -> bool:
    """Whether two sampled estimates differ by more than their errors allow."""
    return not abs(one.beta - other.beta) <= 3.5 * math.hypot(one.beta_error, other.beta_error)
