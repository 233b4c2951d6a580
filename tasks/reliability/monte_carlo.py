"""Plain sampling: until a target is met, or one batch for the whole distribution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.reliability.limit_state import LimitState
from sidesway.tasks.reliability.result import ReliabilityResult, distribution_of
from sidesway.tasks.reliability.tally import Tally

_FIRST_BLOCK, _BINS = 200, 60
# A run that needs more samples than the first is long, which shows once it has had the second.
_LONG_RUN, _SHOWN = 200_000, 10_000


class Count(Tally):
    """A tally of plain samples, whose interval is exact (Clopper and Pearson 1934)."""

    def add_values(self, values: Floats) -> None:
        failed, undefined = np.count_nonzero(values < 0), np.count_nonzero(np.isnan(values))
        self.add_sums(len(values), float(failed), float(failed), float(undefined))

    def limits(self) -> tuple[float, float]:
        failed, rest = self.total, self.count - self.total
        return (
            float(special.betaincinv(failed, rest + 1, 0.025)) if failed else 0.0,
            float(special.betaincinv(failed + 1, rest, 0.975)) if rest else 1.0,
        )

    def complete(self, rng: np.random.Generator) -> ReliabilityResult:
        for size in self.blocks(_FIRST_BLOCK):
            needed = min(self.count * self.shortfall**2, self.g.max_calls)
            self.g.is_long |= self.count >= _SHOWN and needed > _LONG_RUN
            self.add_values(self.g.at_random(rng, size))
            # More samples cannot narrow what undefined points leave open.
            if self.undefined > max(1000, self.total):
                break
        return self.result()


def monte_carlo(g: LimitState, rng: np.random.Generator, target_cov: float) -> ReliabilityResult:
    return Count(g, target_cov).complete(rng)


def histogram(
    g: LimitState, rng: np.random.Generator, target_cov: float, thresholds: Sequence[float]
) -> ReliabilityResult:
    """Spend all calls on one batch. By default the thresholds span its first block."""
    tally, edges, counts = Count(g, target_cov), np.unique(thresholds), np.zeros(1)
    g.is_long = g.max_calls > _LONG_RUN
    while g.remaining:
        values = g.at_random(rng, min(g.block, g.remaining))
        if not edges.size:
            edges = _span(values)
        tally.add_values(values)
        bins = np.searchsorted(edges, values[~np.isnan(values)], side="right")
        counts = counts + np.bincount(bins, minlength=len(edges) + 1)
    with np.errstate(all="ignore"):
        cdf = np.cumsum(counts)[:-1] / counts.sum()
        cov = np.where(cdf > 0, np.sqrt((1 - cdf) / (cdf * counts.sum())), np.nan)
    return replace(tally.result(), distribution=distribution_of(edges, cdf, cov))


def _span(values: Floats) -> Floats:
    """Even steps over all but the wildest values, with a threshold at 0 if they come near it."""
    finite = values[np.isfinite(values)]
    low, high = np.quantile(finite, [0.001, 0.999]) if finite.size else (0.0, 0.0)
    step = (high - low) / _BINS or max(abs(low), 1.0) / _BINS
    return step * (np.floor(low / step) + np.arange(-_BINS // 6, _BINS + _BINS // 6))
