"""How far a curve could move with other records and other samples.

Every record shakes every sample, so the cells of the table are not independent, and resampling
them one by one gives bands several times too narrow. Rows and columns are resampled instead:
the pigeonhole bootstrap (Owen 2007).
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.fragility.lognormal import censored_normal
from sidesway.tasks.fragility.total import pool

# With fewer records or samples than this, no resampling can tell how wrong the curve may be.
FEWEST = 5
_MOST_WEIGHTS = 2_000_000


def replicate(
    logs: Floats, censored: Flags, confidence: float, count: int = 1000, seed: int = 0
) -> Floats:
    """The medians and dispersions (2, count) of curves whose percentiles are confidence bounds.

    `logs` is ln Sa (sample, record), and a single row is one fixed model. Plain percentiles are
    too narrow for small tables, so the curves are spread out as Student's t asks at this
    `confidence`. They are NaN where the data are too few.
    """
    known = np.isfinite(logs)
    cells = np.ix_(known.any(axis=1), known.any(axis=0))
    logs, censored = logs[cells], censored[cells]
    samples, records = logs.shape
    curve = pool(logs, censored).curve
    if not curve.defined or records < FEWEST or 1 < samples < FEWEST:
        return np.full((2, count), np.nan)
    weights = resamples(logs.shape, count, np.random.default_rng(seed))
    mean, std = np.hstack([_refit(logs, censored, *batch) for batch in weights])
    shifts = np.where(std > 0, [mean, np.log(np.where(std > 0, std, 1))], np.nan)
    if np.mean(std > 0) < (1 + confidence) / 2:
        return np.full((2, count), np.nan)
    shifts = (shifts - np.nanmedian(shifts, axis=1, keepdims=True)) * widening(logs, confidence)
    # A resample that looks narrower than the data says that the truth may be wider than they look.
    return np.array([[curve.median], [curve.dispersion]]) * np.exp(-shifts)


def interval(values: Floats, confidence: float) -> Floats:
    """(lower and upper, ...) from a quantity's value on each replicate, along the first axis."""
    values = values[~np.isnan(values).reshape(len(values), -1).any(axis=1)]
    if not len(values):
        return np.full((2, *values.shape[1:]), np.nan)
    return np.quantile(values, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)


def resamples(
    shape: tuple[int, ...], count: int, random: np.random.Generator
) -> Iterator[list[Floats]]:
    """How often each resample draws each row, and each column, in batches that fit in memory."""
    for batch in np.array_split(
        np.arange(count), min(count, 1 + count * shape[0] // _MOST_WEIGHTS)
    ):
        yield [
            random.multinomial(size, np.full(size, 1 / size), len(batch)).astype(float)
            for size in shape
        ]


def _refit(
    logs: Floats, censored: Flags, by_sample: Floats, by_record: Floats
) -> tuple[Floats, Floats]:
    """The pooled fit of each resample."""

    def total(table: Floats | Flags) -> Floats:
        return np.sum((by_sample @ table) * by_record, axis=1)

    exact, bounded = np.isfinite(logs) & ~censored, np.isfinite(logs) & censored
    sums = [total(np.where(exact, logs**power, 0.0)) for power in range(3)]
    # Bounds within 1% of each other are taken together, which saves most of the work.
    rounded = np.where(bounded, logs.round(2), np.nan)
    bounds = np.unique(rounded[bounded])
    counts = np.reshape([total(rounded == bound) for bound in bounds], (-1, len(by_sample)))
    return censored_normal(sums, bounds, counts.T)


def widening(logs: Floats, confidence: float) -> float:
    """Student's quantile over the normal's, with Satterthwaite's degrees of freedom."""
    factors = [np.nanmean(logs, axis=1 - axis) for axis in (0, 1) if logs.shape[axis] > 1]
    sizes = np.array([len(means) for means in factors])
    parts = np.array([means.var(ddof=1) for means in factors]) / sizes + 1e-30
    freedom = parts.sum() ** 2 / np.sum(parts**2 / (sizes - 1))
    unbiased = math.sqrt(parts.sum() / np.sum(parts * (sizes - 1) / sizes))
    tail = (1 + confidence) / 2
    return float(unbiased * special.stdtrit(freedom, tail) / special.ndtri(tail))
