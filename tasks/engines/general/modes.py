"""Natural modes from sparse matrices, of which the mass may be singular."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError

_MOST_DENSE = 400
_FEWEST_SPARSE = 48


class Solution(NamedTuple):
    """ω², slowest first; shapes of unit modal mass, a column each; and shares of a shaken mass."""

    squares: Floats
    shapes: Floats
    shares: Floats


def solve_modes(
    stiffness: sparse.csc_array, mass: sparse.csr_array, inertia: Floats, fewest: int = 0
) -> Solution:
    """With M = R Rᵀ, the eigenvalues of Rᵀ K⁻¹ R are 1/ω², and massless unknowns drop out.

    Raises `LinAlgError` for a mechanism.
    """
    root, inverse_root = _roots(mass)
    try:
        solve = splu(stiffness).solve
    except RuntimeError as error:
        raise np.linalg.LinAlgError from error
    size, count = root.shape[1], max(fewest, _FEWEST_SPARSE)
    if size <= max(_MOST_DENSE, 2 * count):
        flexibility = root.T @ solve(root.toarray())
        inverses, vectors = np.linalg.eigh((flexibility + flexibility.T) / 2)
    else:
        operator = LinearOperator((size, size), lambda x: root.T @ solve(root @ x), dtype=float)
        inverses, vectors = eigsh(operator, count, v0=np.cos(np.arange(size)))
    order = np.argsort(-abs(inverses))
    order = order[abs(inverses[order]) > 1e-10 * abs(inverses).max()]
    inverses, vectors, shaken = inverses[order], vectors[:, order], inverse_root @ inertia
    shares = (vectors.T @ shaken) ** 2 / (shaken @ shaken)
    return Solution(1 / inverses, solve(root @ vectors) / inverses, shares)


def _roots(mass: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """R and a left inverse of it, block by block."""
    diagonal = mass.diagonal()
    if (diagonal < 0).any():
        raise InputError("the model has a negative mass. Check its masses and their variables.")
    labels = connected_components(mass, directed=False)[1]
    sizes = np.bincount(labels)
    alone = np.flatnonzero((sizes[labels] == 1) & (diagonal > 0))
    order, roots = [alone], [sparse.diags_array(np.sqrt(diagonal[alone]))]
    inverses = [sparse.diags_array(1 / np.sqrt(diagonal[alone]))]
    for label in np.flatnonzero(sizes > 1):
        order.append(block := np.flatnonzero(labels == label))
        scale = np.sqrt(diagonal[block])
        weights, axes = np.linalg.eigh(mass[block][:, block].toarray() / np.outer(scale, scale))
        axes, weights = axes[:, weights > 1e-12], np.sqrt(weights[weights > 1e-12])
        roots.append(sparse.coo_array(scale[:, None] * axes * weights))
        inverses.append(sparse.coo_array((axes / scale[:, None] / weights).T))
    spread = sparse.eye_array(len(diagonal), format="csc")[:, np.concatenate(order)]
    return spread @ sparse.block_diag(roots, "csr"), sparse.block_diag(inverses, "csr") @ spread.T
