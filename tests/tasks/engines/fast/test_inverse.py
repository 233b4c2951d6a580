import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sidesway.tasks.engines.fast import inverse
from sidesway.tasks.engines.fast.assemble import site
from sidesway.tasks.engines.fast.layout import SITE, TERMS
from sidesway.tasks.engines.fast.pointers import reference


@numba.njit
def update_and_solve(factors, gain, sites, weights, vector, loads, solution):
    inverse.update(reference(factors), gain, sites[0], weights, vector, solution)
    inverse.solve(reference(factors), loads, solution)


@given(st.integers(1, 5), st.integers(1, 90), st.integers(0, 1000), st.floats(-0.2, 50))
def test_a_rank_one_change_solves_like_the_changed_matrix(blocks, size, seed, gain):
    rng, block = np.random.default_rng(seed), np.arange(blocks * size) // size
    matrix = rng.uniform(-1, 1, (block.size,) * 2) * (abs(block[:, None] - block) <= 1)
    matrix = matrix + matrix.T + 20 * size * np.eye(block.size)
    factors, top = inverse.factorize(sparse.csc_array(matrix), size), rng.integers(blocks)
    unknowns = (block + 1) * factors.width + np.arange(block.size) % size
    # A site may name an unknown twice, and has some in the block below.
    reached = rng.choice(np.flatnonzero((block == top) | (block == top - 1)), TERMS)
    weights, loads = np.zeros(8), rng.normal(size=block.size)
    weights[:TERMS] = rng.uniform(-1, 1, TERMS)
    vector = np.bincount(reached, weights[:TERMS], block.size)

    sites = np.array([site(unknowns[reached].tolist(), np.zeros((2, 8)), factors.width, 1)], SITE)
    padded = np.zeros((3, factors.blocks * factors.width))
    padded[1, unknowns] = loads
    update_and_solve(factors, gain, sites, weights, *padded)

    expected = np.linalg.solve(matrix + gain * np.outer(vector, vector), loads)
    np.testing.assert_allclose(padded[2, unknowns], expected, atol=1e-12)
    assert not padded[0].any()
