"""Solving with the tangent matrix, and changing it by rank one.

The matrix is block tridiagonal, with a block for each floor. A small frame's is one block, which
whole.py solves with. Eliminated from the roof down, each block leaves a Schur complement S and its
coupling C to the block below. `inverse` holds S⁻¹ and `carry` holds -S⁻¹C. Vectors run block by
block, and block 0 is the ground, where values may be written but are never read.
"""

from typing import Any

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.lanes import (
    WIDE,
    fill_wide,
    load,
    load_wide,
    short_loops,
    store,
    total,
    totals,
)
from sidesway.tasks.engines.fast.layout import TERMS, Factors
from sidesway.tasks.engines.fast.pointers import part
from sidesway.tasks.engines.fast.strips import add_outers, combine

# Rows are taken this many at a time, so that no sum waits for the one before it.
_ROWS = 4


def factorize(matrix: sparse.csc_array, size: int) -> Factors:
    """The factors of a matrix whose blocks have `size` unknowns, padded with zeros."""
    blocks = matrix.shape[0] // size
    shape = (blocks + 1, -(-size // _ROWS) * _ROWS, -(-size // WIDE) * WIDE)
    inverse, carry = np.zeros(shape), np.zeros(shape)
    entries, bands = matrix.tocoo(), np.zeros((blocks + 1, 3, size, size))
    (row_block, row), (column_block, column) = (np.divmod(at, size) for at in entries.coords)
    bands[row_block + 1, column_block - row_block, row, column] = entries.data
    schur = bands[blocks, 0]
    for block in range(blocks, 0, -1):
        inverted, coupling = np.linalg.inv(schur), bands[block, -1]
        inverse[block, :size, :size] = inverted = (inverted + inverted.T) / 2
        carry[block, :size, :size] = -inverted @ coupling
        schur = bands[block - 1, 0] - coupling.T @ inverted @ coupling
    rows = np.arange(shape[1], dtype=np.int32) * shape[2]
    # Nothing is carried from the lowest block, so a single one needs no room for that.
    carried = carry[1:].ravel() if blocks > 1 else np.zeros(0)
    return Factors(inverse[1:].ravel(), carried, rows, blocks + 1, shape[2])


@inline
def solve(factors: Factors, loads: Floats, solution: Floats) -> None:
    """Solve for `loads`, which are overwritten."""
    for block in range(factors.blocks - 1, 0, -1):
        _eliminate(factors, block, factors.rows, _of(factors, loads, block), loads, solution)
    if factors.blocks > 2:
        _substitute(factors, solution)


@called
def _substitute(factors: Factors, solution: Floats) -> None:
    """Let each block follow the one below it."""
    short_loops()
    rows, width = factors.rows.size, factors.width
    for block in range(2, factors.blocks):
        carry = _matrix(factors, factors.carry, block)
        for row in range(0, rows, _ROWS):
            first = second = third = fourth = fill_wide(0.0)
            for column in range(0, width, WIDE):
                below, at = load_wide(solution, (block - 1) * width + column), row * width + column
                first += load_wide(carry, at) * below
                second += load_wide(carry, at + width) * below
                third += load_wide(carry, at + 2 * width) * below
                fourth += load_wide(carry, at + 3 * width) * below
            at = block * width + row
            store(solution, at, load(solution, at) + totals(first, second, third, fourth))


@inline
def update(
    factors: Factors, gain: float, site: Row, weights: Floats, vector: Floats, scratch: Floats
) -> None:
    """Add gain · w wᵀ to the matrix, where w has `weights` at the site's unknowns.

    By the Sherman-Morrison formula, the change in each Schur complement makes one of rank one in
    the next. `weights` is overwritten, and `vector` must be zero, as it is left.
    """
    block, below = site.block, load_wide(weights, 0)
    if block > 1:
        for index in range(TERMS):
            vector[site.unknowns[index]] += weights[index] * (1 - site.highest[index])
        store(weights, 0, below * load_wide(site.highest, 0))
    rows, highest = part(site.rows, 0, TERMS), part(weights, 0, TERMS)
    _eliminate(factors, block, rows, highest, vector, scratch)
    flexibility = 0.0
    for index in range(TERMS):
        flexibility += weights[index] * scratch[site.unknowns[index]]
    gain = _change(factors, block, gain / (1 + gain * flexibility), vector, scratch)
    if block > 1:
        _update_below(factors, block, gain, vector, scratch)


@called
def _update_below(factors: Factors, top: int, gain: float, vector: Floats, scratch: Floats) -> None:
    short_loops()
    for block in range(top - 1, 0, -1):
        _eliminate(factors, block, factors.rows, _of(factors, vector, block), vector, scratch)
        sums = fill_wide(0.0)
        for at in range(block * factors.width, (block + 1) * factors.width, WIDE):
            sums += load_wide(vector, at) * load_wide(scratch, at)
            store(vector, at, fill_wide(0.0))
        gain = _change(factors, block, gain / (1 + gain * total(sums)), vector, scratch)


@inline
def _change(factors: Factors, block: int, gain: float, vector: Floats, scratch: Floats) -> float:
    moved = _of(factors, scratch, block)
    left = part(moved, 0, factors.rows.size)
    add_outers(_matrix(factors, factors.inverse, block), (left,), (moved,), (-gain,))
    if block > 1:
        reactions = _of(factors, vector, block - 1)
        add_outers(_matrix(factors, factors.carry, block), (left,), (reactions,), (-gain,))
    return gain


@inline
def _eliminate(
    factors: Factors, block: int, rows: Any, weights: Floats, loads: Floats, solution: Floats
) -> None:
    """Solve a block with the one below held still, and add the reactions to that one's `loads`."""
    inverse = _matrix(factors, factors.inverse, block)
    combine(inverse, rows, weights, _of(factors, solution, block), False)
    if block > 1:
        carry = _matrix(factors, factors.carry, block)
        combine(carry, rows, weights, _of(factors, loads, block - 1), True)


@inline
def _of(factors: Factors, vector: Floats, block: int) -> Floats:
    return part(vector, block * factors.width, factors.width)


@inline
def _matrix(factors: Factors, matrices: Floats, block: int) -> Floats:
    size = factors.rows.size * factors.width
    return part(matrices, (block - 1) * size, size)
