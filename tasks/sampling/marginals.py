"""Distributions of one variable, each as a rising map from a standard normal.

Both tails are computed from their own side, so the maps stay exact where Φ(z) rounds to 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError


class Law(NamedTuple):
    """A variable that is median + spread·z or, if `is_log`, median·exp(spread·z)."""

    median: float
    spread: float
    is_log: bool


@dataclass(frozen=True, eq=False)
class Marginal:
    """A variable's own moments, and its value at each standard normal z.

    `draw(generator, count)`, where given, samples it faster than mapping normals does.
    """

    mean: float
    std: float
    from_normal: Callable[[Floats], Floats]
    draw: Callable[[np.random.Generator, int], Floats] | None = None
    law: Law | None = None


def normal(mean: float, std: float) -> Marginal:
    return Marginal(mean, std, lambda z: mean + std * z, law=Law(mean, std, False))


def lognormal(mean: float, std: float) -> Marginal:
    variance = math.log1p((std / mean) ** 2)
    return lognormal_by_median(mean * math.exp(-variance / 2), math.sqrt(variance))


def lognormal_by_median(median: float, log_std: float) -> Marginal:
    mean = median * math.exp(log_std**2 / 2)
    std = mean * math.sqrt(math.expm1(log_std**2))
    law = Law(median, log_std, True)
    return Marginal(mean, std, lambda z: median * np.exp(log_std * z), law=law)


def gumbel(mean: float, std: float) -> Marginal:
    """The largest-value kind."""
    scale = std * math.sqrt(6) / math.pi
    mode = mean - np.euler_gamma * scale
    return Marginal(
        mean,
        std,
        lambda z: mode - scale * np.log(-special.log_ndtr(z)),
        lambda rng, count: mode - scale * np.log(rng.standard_exponential(count)),
    )


def uniform(lower: float, upper: float) -> Marginal:
    width = upper - lower
    return Marginal(
        (lower + upper) / 2,
        width / math.sqrt(12),
        lambda z: lower + width * special.ndtr(z),
        lambda rng, count: lower + width * rng.random(count),
    )


def exponential(mean: float, lower: float = 0.0) -> Marginal:
    scale = mean - lower
    return Marginal(
        mean,
        scale,
        lambda z: lower - scale * special.log_ndtr(-z),
        lambda rng, count: lower + scale * rng.standard_exponential(count),
    )


def weibull(mean: float, std: float, lower: float = 0.0) -> Marginal:
    """The smallest-value kind, with the shape that gives this coefficient of variation."""
    from scipy.optimize import brentq

    spread = math.log1p((std / (mean - lower)) ** 2)
    power = brentq(
        lambda p: math.lgamma(1 + 2 * p) - 2 * math.lgamma(1 + p) - spread, 0, 100, xtol=1e-15
    )
    scale = (mean - lower) / math.gamma(1 + power)
    return Marginal(
        mean,
        std,
        lambda z: lower + scale * (-special.log_ndtr(-z)) ** power,
        lambda rng, count: lower + scale * rng.standard_exponential(count) ** power,
    )


def gamma(mean: float, std: float, lower: float = 0.0) -> Marginal:
    shape, scale = ((mean - lower) / std) ** 2, std**2 / (mean - lower)
    return Marginal(
        mean,
        std,
        _by_tails(
            lambda p: lower + scale * special.gammaincinv(shape, p),
            lambda p: lower + scale * special.gammainccinv(shape, p),
        ),
        lambda rng, count: lower + scale * rng.standard_gamma(shape, count),
    )


def beta(mean: float, std: float, lower: float = 0.0, upper: float = 1.0) -> Marginal:
    width = upper - lower
    largest = math.sqrt((mean - lower) * (upper - mean))
    if std >= largest:
        raise InputError(f"a beta variable with this mean and bounds needs std < {largest:.4g}")
    total = (largest / std) ** 2 - 1
    a, b = total * (mean - lower) / width, total * (upper - mean) / width
    return Marginal(
        mean,
        std,
        _by_tails(
            lambda p: lower + width * special.betaincinv(a, b, p),
            lambda p: upper - width * special.betaincinv(b, a, p),
        ),
        lambda rng, count: lower + width * rng.beta(a, b, count),
    )


def truncated_normal_by_parent(
    parent_mean: float, parent_std: float, lower: float = -math.inf, upper: float = math.inf
) -> Marginal:
    """The part of a normal distribution that lies between the bounds."""
    from scipy.stats import truncnorm

    a, b = (lower - parent_mean) / parent_std, (upper - parent_mean) / parent_std
    return from_scipy(truncnorm(a, b, parent_mean, parent_std))


def truncated_normal(
    mean: float, std: float, lower: float = -math.inf, upper: float = math.inf
) -> Marginal:
    """The truncated normal that has these moments after it is cut."""
    from scipy.optimize import least_squares
    from scipy.stats import truncnorm

    def misfit(parent: Floats) -> Floats:
        center, spread = parent[0], math.exp(parent[1])
        a, b = (((bound - mean) / std - center) / spread for bound in (lower, upper))
        return np.subtract(truncnorm.stats(a, b, center, spread), (0, 1))

    with np.errstate(all="ignore"):
        fit = least_squares(misfit, [0, 0], bounds=([-200, -1], [200, 3]), gtol=1e-14, xtol=1e-14)
    if not np.abs(fit.fun).max() < 1e-6:
        raise InputError(
            "no truncated normal has so large a std within these bounds. If mean and std are "
            "those of the normal before it is cut, call them parent_mean and parent_std"
        )
    return truncated_normal_by_parent(mean + std * fit.x[0], std * math.exp(fit.x[1]), lower, upper)


def from_scipy(distribution: Any) -> Marginal:
    """A frozen `scipy.stats` distribution, or one of SciPy's newer random variables."""
    if hasattr(distribution, "iccdf"):
        std, tails = distribution.standard_deviation(), (distribution.icdf, distribution.iccdf)
    else:
        std, tails = distribution.std(), (distribution.ppf, distribution.isf)
    median = tails[0](0.5)
    if np.ndim(median) or not np.isfinite(median):
        raise InputError("the SciPy distribution must have valid, scalar parameters")
    return Marginal(float(distribution.mean()), float(std), _by_tails(*tails))


def _by_tails(
    below: Callable[[Floats], Floats], above: Callable[[Floats], Floats]
) -> Callable[[Floats], Floats]:
    def from_normal(z: Floats) -> Floats:
        tail, low = special.ndtr(-np.abs(z)), z < 0
        values = np.empty(z.shape)
        values[low], values[~low] = below(tail[low]), above(tail[~low])
        return values

    return from_normal
