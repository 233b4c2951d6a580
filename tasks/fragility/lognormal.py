"""The lognormal fragility curve, and its fit to capacities of which some may be censored."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.errors import InputError

_MOST_STEPS = 200
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Fragility:
    """The curve P(Sa) = Φ(ln(Sa / median) / dispersion), with Sa and the median in g."""

    median: float
    dispersion: float

    @property
    def defined(self) -> bool:
        """Whether there were enough data for a curve."""
        return 0 < self.median < math.inf and 0 < self.dispersion < math.inf

    def probability(self, sa: ArrayLike) -> Floats:
        """The probability that the capacity is at most `sa`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return special.ndtr(np.log(np.asarray(sa, dtype=float) / self.median) / self.dispersion)

    def intensity(self, probability: ArrayLike) -> Floats:
        """The Sa at which the curve reaches `probability`."""
        return self.median * np.exp(self.dispersion * special.ndtri(np.asarray(probability, float)))


def fit_fragility(capacities: ArrayLike, censored: ArrayLike | None = None) -> Fragility:
    """Fit a lognormal curve to collapse capacities in g, one a record.

    Without censoring these are the mean and standard deviation (n − 1) of ln Sa. Where `censored`
    is true the record never caused collapse and its value is a lower bound. The fit is then by
    maximum likelihood, with the dispersion raised by the same √(n / (n − 1)).
    """
    values = np.asarray(capacities, dtype=float)
    flags = np.zeros(values.shape, bool) if censored is None else np.asarray(censored, dtype=bool)
    if values.ndim != 1 or flags.shape != values.shape:
        raise InputError("Give a list of capacities and, if any are censored, a flag for each.")
    if not np.all(np.isfinite(values) & (values > 0)):
        raise InputError("Capacities must be finite and above 0 g.")
    mean, std = log_moments(np.log(values), flags)
    curve = Fragility(float(np.exp(mean)), float(std))
    if not curve.defined:
        raise InputError("A curve needs at least two different capacities that are not censored.")
    return curve


def log_moments(logs: Floats, censored: Flags) -> tuple[Floats, Floats]:
    """Mean and standard deviation (n − 1) along the last axis. NaN stands for no result."""
    mean, std = most_likely(logs, censored)
    count = np.isfinite(logs).sum(axis=-1)
    return mean, std * np.sqrt(np.where(count > 1, count / np.maximum(count - 1, 1), np.nan))


def most_likely(logs: Floats, censored: Flags) -> tuple[Floats, Floats]:
    """Maximum-likelihood mean and standard deviation along the last axis."""
    known = np.isfinite(logs)
    values, exact = np.where(known, logs, 0.0), known & ~censored
    sums = [(exact * values**power).sum(axis=-1) for power in range(3)]
    return censored_normal(sums, values, (known & censored).astype(float))


def censored_normal(sums: list[Floats], bounds: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Maximum-likelihood mean and standard deviation of normal data, for many sets at once.

    `sums` holds the count, sum and sum of squares of each set's exact values. Its other values
    are known only to lie above `bounds`, each counted `weights` times (along the last axis).
    With censoring, a set needs two different exact values; otherwise its fit is NaN.
    """
    count, total, squares = (np.array(value, dtype=float, ndmin=1) for value in sums)
    weights = np.atleast_2d(weights)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = total / count
        variance = squares / count - mean**2
    std = np.sqrt(np.where(variance < 1e-13, 0.0, variance))
    bounded = weights.sum(axis=-1) > 0
    rows = bounded & (std > 0)
    if rows.any():
        above = np.broadcast_to(bounds, weights.shape)[rows]
        mean[rows], std[rows] = _newton(count[rows], mean[rows], std[rows], above, weights[rows])
    mean[bounded & ~rows] = std[bounded & ~rows] = np.nan
    return mean.reshape(np.shape(sums[0])), std.reshape(np.shape(sums[0]))


def _newton(
    count: Floats, mean: Floats, std: Floats, bounds: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Climb the likelihood in a = μ/σ and b = 1/σ, in which it is concave (Olsen 1978)."""
    bounds = bounds - mean[:, None]
    squares, size = count * std**2, count + weights.sum(axis=1)
    b = np.sqrt(size / (squares + (weights * np.maximum(bounds, 0) ** 2).sum(axis=1)))
    a = np.zeros_like(b)
    for _ in range(_MOST_STEPS):
        z = b[:, None] * bounds - a[:, None]
        ratio = mills_ratio(z)
        pull, bend = weights * ratio, weights * ratio * (ratio - z)
        slope_a = pull.sum(axis=1) - count * a
        slope_b = count / b - b * squares - (pull * bounds).sum(axis=1)
        aa, ab = count + bend.sum(axis=1), -(bend * bounds).sum(axis=1)
        bb = count / b**2 + squares + (bend * bounds**2).sum(axis=1)
        step_a = (bb * slope_a - ab * slope_b) / (aa * bb - ab**2)
        step_b = (aa * slope_b - ab * slope_a) / (aa * bb - ab**2)
        # No step may change σ by more than a factor of two.
        share = 1 / np.maximum(1, 2 * np.abs(step_b) / b)
        a, b = a + share * step_a, b + share * step_b
        settled = np.abs(step_a) + np.abs(step_b) / b < _TOLERANCE
        if settled.all():
            break
    return np.where(settled, mean + a / b, np.nan), np.where(settled, 1 / b, np.nan)


def mills_ratio(z: Floats) -> Floats:
    """φ(z) / (1 − Φ(z)), without underflow in the tail."""
    return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
