"""The central composite and the adaptive design, on functions with known expectations."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import stats

from sidesway.tasks.sampling.batches import batched_normals
from sidesway.tasks.sampling.composite import central_composite
from sidesway.tasks.surrogates.adaptive import look_ahead
from sidesway.tasks.surrogates.features import Features
from sidesway.tasks.surrogates.training import Training

LOG_SA = np.linspace(-2, 2, 81)


# The corners are the smallest two-level fractions of resolution V in the standard tables.
@pytest.mark.parametrize(
    ("dimension", "corners"), [(3, 8), (4, 16), (5, 16), (6, 32), (8, 64), (11, 128), (12, 256)]
)
def test_a_composite_design_averages_cubics_exactly_and_fixes_a_quadratic(dimension, corners):
    z = central_composite(dimension)
    assert len(z) == corners + 2 * dimension + 1
    np.testing.assert_allclose(z.mean(axis=0), 0, atol=1e-12)
    np.testing.assert_allclose(z.T @ z / len(z), np.eye(dimension), atol=1e-12)
    np.testing.assert_allclose(np.einsum("si,sj,sk->ijk", z, z, z), 0, atol=1e-9)
    factors = np.column_stack([np.ones(len(z)), z]).T
    terms = [a * b for a, b in combinations_with_replacement(factors, 2)]
    assert np.linalg.matrix_rank(terms) == len(terms)


def outlook(mean, std, z, seed=0):
    targets = np.array([np.exp(mean), mean, std])
    return look_ahead(Training(("a", "b", "c"), z, targets, Features.plain(np.eye(3))), seed)


def error(mean, exact_variance):
    """The largest gap to the exact total curve, whose median is 1 and whose σ over records 0.4."""
    found = stats.norm.cdf(LOG_SA, mean.mean(), np.sqrt(mean.var(ddof=1) + 0.4**2))
    return np.abs(found - stats.norm.cdf(LOG_SA, 0, np.sqrt(exact_variance + 0.4**2))).max()


def test_picked_batches_beat_blind_ones_and_the_precision_holds():
    """A product is what a Latin hypercube alone cannot average out."""

    def mean(z):
        return 0.3 * z[:, 0] + 0.15 * z[:, 1] * z[:, 2]

    found = []
    for seed in range(4):
        picked = []
        for _ in range(2):
            z = batched_normals(picked, 3, seed)
            precision, pick = outlook(mean(z), np.full(len(z), 0.4), z, seed)
            picked.append(pick)
        blind = batched_normals([0], 3, seed)
        found.append([precision, *(error(mean(own[1:]), 0.3**2 + 0.15**2) for own in (z, blind))])
    stated, adaptive, blind = np.transpose(found)
    assert np.all(adaptive < stated)
    assert adaptive.mean() < blind.mean() / 2 and stated.mean() < 0.015


def test_what_no_surrogate_can_predict_gives_the_interval_of_a_plain_sample():
    z = batched_normals([0] * 4, 3, 0)
    noise = stats.zscore(np.random.default_rng(0).normal(size=len(z))) * 0.1
    plain = 1.96 * 0.1 / np.sqrt(96) * stats.norm.pdf(0) / np.hypot(0.4, 0.1)
    assert plain < outlook(noise, np.full(len(z), 0.4), z).precision < 1.5 * plain


def test_without_dispersions_there_is_no_precision():
    z = batched_normals([], 3, 0)
    assert np.isnan(outlook(z[:, 0], np.full(len(z), np.nan), z).precision)
