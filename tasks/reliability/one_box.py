"""Weighted simulation as Rashki published it: g at every one of the uniform points in one box.

It learns nothing from g, which makes it slow, and a fair check on the methods that do.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from sidesway.tasks.reliability.limit_state import LimitState
from sidesway.tasks.reliability.result import ReliabilityResult, detailed, doubted
from sidesway.tasks.reliability.tally import Tally

_HALF_WIDTHS = (5.0, 7.0, 9.0)
_FIRST_BLOCK, _FEWEST_EFFECTIVE = 1000, 100


class _Ratio(Tally):
    """Σ I·W / Σ W, with the variance of a ratio. `undefined` is rescaled to a count."""

    def __init__(self, g: LimitState, target_cov: float) -> None:
        super().__init__(g, target_cov)
        # Sums of the weights and of their squares, for failed, safe and undefined points.
        self.sums = np.zeros((2, 3))

    def add_weighted(self, values: np.ndarray, weights: np.ndarray) -> None:
        self.sums += np.stack([weights, weights**2]) @ np.stack(
            [values < 0, values >= 0, np.isnan(values)], axis=1
        )
        failed, _, undefined = self.sums[0] * (self.count + len(values)) / self.sums[0].sum()
        self.total = self.undefined = 0.0
        self.add_sums(len(values), float(failed), 0.0, float(undefined))

    @property
    def error(self) -> float:
        if not 0 < self.mean < 1:
            return math.nan
        variance = self.sums[1, 0] * (1 - self.mean) ** 2 + self.sums[1, 1] * self.mean**2
        return float(math.sqrt(variance) / self.sums[0, :2].sum())

    @property
    def effective_size(self) -> float:
        weights, squares = self.sums.sum(axis=1)
        return float(weights**2 / squares) if squares else 0.0


def one_box(g: LimitState, rng: np.random.Generator, target_cov: float) -> ReliabilityResult:
    """The box is in normal space, where it suits any distribution and any correlation.

    It is widened if what lies outside it could matter beside the estimate.
    """
    for half_width in _HALF_WIDTHS:
        outside = 2 * g.dimension * float(special.ndtr(-half_width))
        result = _in_box(g, rng, target_cov, half_width, outside)
        spent = not (g.remaining or result.converged)
        if spent or min(result.pf, 1 - result.pf) * target_cov > 4 * outside:
            return result
    return doubted(result, "Pf, or 1 - Pf, is too small for the widest box. Use auto.")


def _in_box(
    g: LimitState, rng: np.random.Generator, target_cov: float, half_width: float, outside: float
) -> ReliabilityResult:
    tally, heaviest, nearest, typical = _Ratio(g, target_cov), {}, math.inf, None
    for size in tally.blocks(_FIRST_BLOCK):
        u = rng.uniform(-half_width, half_width, (size, g.dimension))
        values, squares = g(u), np.square(u).sum(axis=1)
        # Only ratios of weights matter, and in many dimensions the density itself underflows.
        typical = squares.min() if typical is None else typical
        tally.add_weighted(values, np.exp(np.minimum(typical - squares, 600) / 2))
        squares[~(values < 0)] = math.inf
        if squares.min() < nearest:
            heaviest, nearest = g.named(u[squares.argmin()]), squares.min()
        too_narrow = min(tally.pf, 1 - tally.pf) * target_cov < 4 * outside
        if (
            too_narrow
            and tally.count >= 5 * _FIRST_BLOCK
            and g.remaining > tally.count
            and half_width < _HALF_WIDTHS[-1]
        ):
            break
    result = replace(tally.result(), design_point=heaviest)
    result = detailed(result, effective_sample_size=tally.effective_size, half_width=half_width)
    if tally.effective_size < _FEWEST_EFFECTIVE:
        return doubted(
            result,
            f"The effective sample size is {tally.effective_size:.3g} of {tally.count:,} points, "
            f"as happens with {g.dimension} variables. Neither Pf nor its error can be trusted.",
        )
    return result
