"""A site's hazard curve, and the rate of collapse that follows from it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.lognormal import Fragility

# Standard normal points and weights. They reach far down, where a steep hazard puts the risk.
_Z = np.linspace(-12, 8, 1001)
_WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class Hazard:
    """The annual `rate` at which each `sa` in g is exceeded, at `period` seconds if that is known.

    Between the points the curve is straight on logarithmic axes, and its end segments carry on
    outside them. It is zero from the first rate of zero on.

    `measure` is what `sa` holds: "Sa", "SaAvg" (averaged over periods) or "PGA". If the rates came
    from probabilities, `investigation_time` is the years that those were in.
    """

    sa: Floats
    rate: Floats
    period: float | None = None
    measure: str = "Sa"
    investigation_time: float | None = None

    def __post_init__(self) -> None:
        sa, rate = np.asarray(self.sa, dtype=float), np.asarray(self.rate, dtype=float)
        object.__setattr__(self, "sa", sa)
        object.__setattr__(self, "rate", rate)
        if sa.ndim != 1 or sa.shape != rate.shape or not np.isfinite([sa, rate]).all():
            raise InputError("a hazard curve needs one finite rate for each Sa.")
        if np.any(sa <= 0) or np.any(rate < 0):
            raise InputError(
                "Sa must be above 0, and no rate below 0. Give values, not logarithms."
            )
        if len(wrong := np.flatnonzero(np.diff(sa) <= 0)):
            raise InputError(
                f"Sa = {sa[wrong[0] + 1]:g} g is repeated or out of order. Give one curve, with "
                "each Sa once."
            )
        if len(wrong := np.flatnonzero(np.diff(rate) > 0)):
            before, after = (f"{rate[i]:.4g} at {sa[i]:g} g" for i in (wrong[0], wrong[0] + 1))
            raise InputError(
                f"the hazard curve rises, from {before} to {after}, but a rate of exceedance can "
                'only fall. Mend the value or, for return periods, head the column "return period".'
            )
        if len(np.unique(rate[rate > 0])) < 2:
            raise InputError("a hazard curve needs at least two different rates above zero.")

    def exceedance(self, sa: ArrayLike) -> Floats:
        """The annual rate at which `sa` is exceeded."""
        x, y = np.log(self.sa[self.rate > 0]), np.log(self.rate[self.rate > 0])
        slopes, at = np.diff(y) / np.diff(x), np.log(np.asarray(sa, dtype=float))
        outside = slopes[0] * np.minimum(at - x[0], 0) + slopes[-1] * np.maximum(at - x[-1], 0)
        never = np.log(self.sa[self.rate == 0].min(initial=np.inf))
        return np.where(at >= never, 0.0, np.exp(np.interp(at, x, y) + outside))

    def extended(self, sa: Floats) -> Flags:
        """Whether each `sa` is outside the points."""
        return (sa < self.sa[0]) | (sa > self.sa[self.rate > 0][-1])

    def intensity(self, rate: float) -> float:
        """The Sa that is exceeded at this annual rate, or NaN if the curve does not reach it."""
        x, y = np.log(self.sa[self.rate > 0]), np.log(self.rate[self.rate > 0])
        return math.exp(np.interp(-math.log(rate), -y, x, left=math.nan, right=math.nan))


def collapse_rate(fragility: Fragility, hazard: Hazard) -> float:
    """The annual rate of collapse: the fragility curve integrated over the hazard curve."""
    return float(_contributions(fragility, hazard)[1].sum()) if fragility.defined else math.nan


def extrapolated_share(fragility: Fragility, hazard: Hazard) -> float:
    """The share of the collapse rate that rests on the hazard curve outside its points."""
    sa, rates = _contributions(fragility, hazard)
    return float(rates[hazard.extended(sa)].sum() / rates.sum()) if rates.sum() > 0 else 1.0


def extension_notice(result: str, share: float, hazard: Hazard) -> Iterator[str]:
    """A warning, if a notable `share` of a result rests on the curve outside its points."""
    if share > 0.05:
        yield (
            f"{share:.0%} of the {result} comes from outside the hazard curve's points, "
            f"{hazard.sa[0]:.3g} to {hazard.sa[hazard.rate > 0][-1]:.3g} g, where it was extended "
            "as a power law. Give a longer curve."
        )


def rate_grid(curves: Sequence[Fragility]) -> Floats:
    """Sa far into both tails of these curves, for tabulating any that may follow from them."""
    ends = np.array([curve.intensity([1e-12, 1 - 1e-8]) for curve in curves if curve.defined])
    low, high = (ends.min(), ends.max()) if ends.size else (0.01, 10)
    return np.geomspace(low / 2, 2 * high, 301)


def occurrence(hazard: Hazard, sa: Floats) -> Floats:
    """The annual rate of shaking nearest to each `sa`, so that a curve's rate is a dot product."""
    edges = np.append(sa[0], np.sqrt(sa[1:] * sa[:-1]))
    return -np.diff(hazard.exceedance(edges), append=0)


def probability_in(years: float, rate: ArrayLike) -> Floats:
    """The probability of at least one event of a Poisson process."""
    return -np.expm1(-years * np.asarray(rate, dtype=float))


def _contributions(fragility: Fragility, hazard: Hazard) -> tuple[Floats, Floats]:
    """By parts, the integral is the mean over capacities of the rate at which each is exceeded."""
    sa = fragility.median * np.exp(fragility.dispersion * _Z)
    return sa, _WEIGHTS * hazard.exceedance(sa)


def period_notice(hazard: Hazard, period: float) -> str:
    """Why the curve may not be for a building of this first period, or nothing."""
    if hazard.period is None:
        return (
            f"The hazard curve does not state its period, and is taken to be for T1 = {period:.2f} "
            "s. Confirm that with period in [hazard]."
        )
    if abs(hazard.period - period) <= max(0.02 * period, 0.005):
        return ""
    return (
        f"The hazard curve is for a period of {hazard.period:g} s, but the fragility is on Sa at "
        f"T1 = {period:.2f} s. The risk is wrong by as much as the two hazards differ: give a "
        "curve for T1."
    )
