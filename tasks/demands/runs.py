"""Stored runs, read for their demands at any intensity, and for where those pass a limit."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sidesway.tasks.arrays import Flags, Floats, Integers
from sidesway.tasks.demands.kinds import KINDS
from sidesway.tasks.demands.settings import Limit
from sidesway.tasks.engines.interface import Outcome

FIELDS = ("sa", "outcome", *KINDS)
# An intensity this near a run's is that run's, as when it is typed with three digits.
_SAME = 0.005


class Stripe(NamedTuple):
    """Each curve's demands at one intensity. Those that are not `known` are NaN."""

    demands: dict[str, Floats]
    collapsed: Flags
    known: Flags


@dataclass(frozen=True, eq=False)
class Runs:
    """By curve and run, in order of Sa; `order` has the runs' numbers. Runs not made come last.

    A curve is one sample under one record. A structure that never came to rest is given
    `stop_drift` as its residual drift, in the story that drifted most.
    """

    sa: Floats
    outcome: Integers
    demands: dict[str, Floats]
    order: Integers
    stop_drift: float
    curves: bool

    @classmethod
    def of(cls, cube: xr.Dataset, stop_drift: float, *, curves: bool, lost: bool = True) -> Self:
        """With `curves`, as in an IDA, the lowest fall ends each. Without `lost`, none is one."""

        def flat(name: str) -> NDArray[np.generic]:
            return cube[name].to_numpy().reshape(-1, *cube[name].shape[2:])

        sa, outcome = flat("sa").astype(float), flat("outcome").astype(np.int64)
        sa[(outcome == 0) | ((outcome == Outcome.LOST) & (not lost))] = np.inf
        order = np.argsort(sa, axis=1, kind="stable")
        place = np.arange(len(sa))[:, None], order
        sa, outcome = sa[place], outcome[place]
        if curves:
            fell = outcome > Outcome.STABLE
            sa[fell.cumsum(axis=1) > fell] = np.inf
        outcome[np.isinf(sa)] = 0
        demands = {name: flat(name)[place].astype(float) for name in KINDS}
        peaks, residuals = demands["story_drifts"], demands["residual_drifts"]
        worst = peaks == peaks.max(axis=(2, 3), keepdims=True)
        peaks[:] = np.where(
            worst & (outcome > Outcome.STABLE)[..., None, None], np.fmax(peaks, stop_drift), peaks
        )
        residuals[:] = np.where(
            np.isnan(residuals), np.where(worst, np.fmax(peaks, stop_drift), peaks), residuals
        )
        return cls(sa, outcome, demands, order, stop_drift, curves)

    @property
    def fell(self) -> Flags:
        return self.outcome > Outcome.STABLE

    def at(self, sa: float) -> Stripe:
        """Straight between two runs that stood. Beside one that fell, the nearer run decides.

        If that stood, it is scaled to `sa`. If it fell, its demands are those up to its fall.
        """
        curve, made = np.arange(len(self.sa)), np.isfinite(self.sa).sum(axis=1)
        below = (self.sa < sa).sum(axis=1)
        lower, upper = np.maximum(below - 1, 0), np.clip(below, 0, np.maximum(made - 1, 0))
        low, high = self.sa[curve, lower], self.sa[curve, upper]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.where(lower < upper, (sa - low) / (high - low), 0.0)
            nearer = np.where(share < 0.5, lower, upper)
            ratio = sa / self.sa[curve, nearer]
        collapsed = self.fell[curve, nearer]
        # An IDA curve starts where the structure is elastic, and a fall holds for all above it.
        outside = self.curves & ((below == 0) | collapsed)
        known = (made > 0) & ((lower < upper) | outside | (np.abs(ratio - 1) < _SAME))
        between = (lower < upper) & ~self.fell[curve, lower] & ~self.fell[curve, upper]
        share, factor = share[:, None, None], np.where(collapsed, 1.0, ratio)[:, None, None]
        demands = {}
        for name, values in self.demands.items():
            straight = (1 - share) * values[curve, lower] + share * values[curve, upper]
            found = np.where(between[:, None, None], straight, factor * values[curve, nearer])
            demands[name] = np.where(known[:, None, None], found, np.nan)
        known &= collapsed | np.isfinite(demands["story_drifts"]).all(axis=(1, 2))
        return Stripe(demands, collapsed & known, known)

    def largest(self, limit: Limit) -> Floats:
        """By curve and run: the demand that the limit is on, in either component."""
        first = KINDS[limit.demand].level == "story"
        if limit.level is None:
            return self.demands[limit.demand][..., 0 if first else 1 :].max(axis=(2, 3))
        return self.demands[limit.demand][..., limit.level - first].max(axis=2)

    def crossing(self, limit: Limit) -> Floats:
        """The Sa at which each curve first reaches the limit while it stands, or infinity."""
        start = np.zeros((len(self.sa), 1))
        sa, demand = np.hstack([start, self.sa]), np.hstack([start, self.largest(limit)])
        reached = (demand[:, 1:] >= limit.limit) & (self.outcome == Outcome.STABLE)
        curve = np.flatnonzero(reached.any(axis=1))
        low, high = ((curve, reached[curve].argmax(axis=1) + i) for i in (0, 1))
        share = (limit.limit - demand[low]) / (demand[high] - demand[low])
        found = np.full(len(sa), np.inf)
        found[curve] = sa[low] + share * (sa[high] - sa[low])
        return found

    def collapses(self) -> tuple[Integers, Integers, Floats]:
        """The curves that end by passing the collapse drift, each one's run, and its drifts."""
        drifts = self.demands["story_drifts"]
        passed = (self.outcome == Outcome.COLLAPSE) & np.isfinite(drifts).all(axis=(2, 3))
        curve = np.flatnonzero(passed.any(axis=1))
        run = passed[curve].argmax(axis=1)
        return curve, self.order[curve, run], drifts[curve, run]
