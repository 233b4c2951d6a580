"""How capacity depends on the records: ln Sa = c0 + c·x + ε, over all samples at once."""

import math
from typing import NamedTuple

import numpy as np

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.fragility import bootstrap
from sidesway.tasks.fragility.lognormal import mills_ratio
from sidesway.tasks.fragility.total import pool

_MOST_STEPS, _TOLERANCE = 400, 1e-5
_REPLICATES = 400
# Records to have beyond the number of coefficients.
_SPARE = 3


class Trend(NamedTuple):
    """`coefficients` has c0 first. `dispersion` is ε's deviation, with the models' part in it."""

    coefficients: Floats
    dispersion: float
    record_dispersion: float


def fit_trend(logs: Floats, censored: Flags, x: Floats) -> Trend:
    """From ln Sa (sample, record), with NaN for no result, and `x` (record, predictor).

    It is least squares or, with censoring, maximum likelihood. Too few data give NaN.
    """
    records, terms = int(np.isfinite(logs).any(axis=0).sum()), 1 + x.shape[1]
    collapsed = int((np.isfinite(logs) & ~censored).any(axis=0).sum())
    if collapsed < terms + _SPARE or not np.isfinite(x).all():
        return Trend(np.full(terms, np.nan), math.nan, math.nan)
    slopes = _likeliest(logs, censored, x, *(np.ones((1, size)) for size in logs.shape))[0][0, 1:]
    rest = pool(logs - x @ slopes, censored)
    record = rest.record_dispersion * math.sqrt((records - 1) / (records - terms))
    coefficients = np.append(math.log(rest.curve.median), slopes)
    return Trend(coefficients, math.hypot(record, rest.model_dispersion), record)


def resampled_trends(
    logs: Floats, censored: Flags, x: Floats, confidence: float, seed: int
) -> tuple[Floats, Floats]:
    """Coefficients (replicate, term) and dispersions, drawn and widened as in `bootstrap`."""
    trend, known = fit_trend(logs, censored, x), np.isfinite(logs)
    cells = np.ix_(known.any(axis=1), known.any(axis=0))
    logs, censored, x = logs[cells], censored[cells], x[known.any(axis=0)]
    if not trend.dispersion > 0 or 1 < len(logs) < bootstrap.FEWEST:
        return np.full((1, 1 + x.shape[1]), np.nan), np.full(1, np.nan)
    weights = bootstrap.resamples(logs.shape, _REPLICATES, np.random.default_rng(seed))
    fits = [np.column_stack(_likeliest(logs, censored, x, *batch)) for batch in weights]
    drawn = np.vstack(fits)
    drawn[:, -1] = np.log(np.maximum(drawn[:, -1], 1e-6))
    widening = bootstrap.widening(logs - x @ trend.coefficients[1:], confidence)
    widening *= math.sqrt((len(x) - 1) / (len(x) - 1 - x.shape[1]))
    shifts = (drawn - drawn.mean(axis=0)) * widening
    return trend.coefficients - shifts[:, :-1], trend.dispersion * np.exp(-shifts[:, -1])


def _likeliest(
    logs: Floats, censored: Flags, x: Floats, by_sample: Floats, by_record: Floats
) -> tuple[Floats, Floats]:
    """Coefficients and σ for each row of weights, by expectation and maximization.

    A censored value stands in the sums with the moments that the last fit gives it.
    """
    exact, bounded = np.isfinite(logs) & ~censored, np.isfinite(logs) & censored
    sums = [(by_sample @ np.where(exact, logs**power, 0.0)) * by_record for power in range(3)]
    # A record's bounds that are within 1% of each other are taken together.
    sample, record = np.nonzero(bounded)
    kinds, kind = np.unique([record, logs[bounded].round(2)], axis=1, return_inverse=True)
    record, bounds = kinds[0].astype(int), kinds[1]
    counts = np.zeros((len(logs), len(bounds)))
    counts[sample, kind.ravel()] = 1
    weights, to_records = (by_sample @ counts) * by_record[:, record], np.eye(len(x))[record]

    terms, count = np.column_stack([np.ones(len(x)), x]), sums[0] + weights @ to_records
    inverse = np.linalg.pinv(np.einsum("br,ri,rj->bij", count, terms, terms), 1e-10)
    first, second, before = bounds, bounds**2, np.inf
    for _ in range(_MOST_STEPS):
        total = sums[1] + (weights * first) @ to_records
        coefficients = np.einsum("bij,bj->bi", inverse, total @ terms)
        mean = coefficients @ terms.T
        squares = sums[2].sum(axis=1) + (weights * second).sum(axis=1) - (mean * total).sum(axis=1)
        std = np.sqrt(np.maximum(squares / np.maximum(count.sum(axis=1), 1), 1e-12))[:, None]
        if not len(bounds) or np.abs(mean + std - before).max() < _TOLERANCE:
            break
        z, before = (bounds - mean[:, record]) / std, mean + std
        ratio = mills_ratio(z)
        first = mean[:, record] + std * ratio
        second = first**2 + std**2 * (1 + z * ratio - ratio**2)
    return coefficients, std[:, 0]
