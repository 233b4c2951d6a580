"""The order in which unknowns are eliminated, and the pattern of the factor that follows."""

import heapq
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sidesway.tasks.arrays import Integers
from sidesway.tasks.engines.commands import UnsupportedError

MOST_UNKNOWNS = 15_000
# Multiply-adds to factor the matrix. Each takes four bytes of a table.
MOST_PRODUCTS = 5_000_000
# Up to so many, a better order takes a second or two to look for.
_MOST_REORDERED = 400_000


@dataclass(frozen=True)
class Elimination:
    """`rank` is each unknown's place in the order. The entries below the diagonal go by column."""

    rank: Integers
    starts: Integers
    rows: Integers
    columns: Integers

    @property
    def products(self) -> int:
        counts = np.diff(self.starts)
        return int(counts @ (counts + 1)) // 2

    def entries(self, rows: Integers, columns: Integers) -> Integers:
        """Where these pairs of ranks lie in a matrix that starts with its diagonal."""
        size = len(self.rank)
        keys = np.minimum(rows, columns) * size + np.maximum(rows, columns)
        below = size + np.searchsorted(self.columns * size + self.rows, keys)
        return np.where(rows == columns, rows, below)

    def targets(self) -> Integers:
        """The entry that each product of two of a column's entries is taken from."""
        first, second = pairs_within(np.arange(len(self.rows)), self.starts[self.columns + 1])
        return self.entries(self.rows[first], self.rows[second])

    def parents(self) -> Integers:
        """In the elimination tree; one past the last, for a root."""
        parents = np.full(len(self.rank), len(self.rank))
        np.minimum.at(parents, self.columns, self.rows)
        return parents


def pairs_within(items: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Each item, paired with itself and with every later one short of its stop."""
    counts = stops - items
    first = np.repeat(items, counts)
    return first, first + np.arange(len(first)) - np.repeat(counts.cumsum() - counts, counts)


def eliminate(coupled: sparse.csr_array) -> Elimination:
    """By minimum degree or minimum fill, for a symmetric pattern of positive numbers."""
    size = coupled.shape[0]
    if size > MOST_UNKNOWNS:
        raise _too_large(f"{size:,} unknowns", MOST_UNKNOWNS)
    dominant = (coupled + sparse.diags_array(coupled.sum(axis=1) + 1)).tocsc()
    options = {"SymmetricMode": True}
    rank = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c
    found = [_in_order(coupled, rank.astype(np.int64))]
    if found[0].products <= _MOST_REORDERED:
        found.append(_in_order(coupled, _least_fill(coupled)))
    return min(found, key=lambda elimination: elimination.products)


def _least_fill(coupled: sparse.csr_array) -> Integers:
    """Always the unknown that couples the fewest new pairs first."""
    size = coupled.shape[0]
    near: list[set[int]] = [set() for _ in range(size)]
    for row, column in zip(*(axis.tolist() for axis in coupled.tocoo().coords), strict=True):
        if row != column:
            near[row].add(column)

    def fill(unknown: int) -> int:
        return sum(len(near[unknown] - near[other]) - 1 for other in near[unknown])

    fills, rank, count = list(map(fill, range(size))), np.full(size, -1), 0
    waiting = sorted(zip(fills, range(size), strict=True))
    while waiting:
        least, unknown = heapq.heappop(waiting)
        if rank[unknown] >= 0 or least != fills[unknown]:
            continue
        rank[unknown], count, neighbors = count, count + 1, near[unknown]
        for other in neighbors:
            near[other] |= neighbors
            near[other] -= {unknown, other}
        for other in neighbors.union(*(near[each] for each in neighbors if least)):
            fills[other] = fill(other)
            heapq.heappush(waiting, (fills[other], other))
    return rank


def _in_order(coupled: sparse.csr_array, rank: Integers) -> Elimination:
    size = len(rank)
    reach: list[set[int]] = [set() for _ in range(size)]
    for row, column in zip(*(rank[axis].tolist() for axis in coupled.tocoo().coords), strict=True):
        if row > column:
            reach[column].add(row)
    lists, heights, products = [], [0] * size, 0
    for column in range(size):
        lists.append(rows := sorted(reach[column]))
        reach[column], products = set(), products + len(rows) * (len(rows) + 1) // 2
        if products > MOST_PRODUCTS:
            raise _too_large("more products in its factor", MOST_PRODUCTS)
        if rows:
            reach[rows[0]].update(rows[1:])
            heights[rows[0]] = max(heights[rows[0]], heights[column] + 1)
    # Columns of one height in the tree wait on none of the others, so a processor overlaps them.
    counts = np.array([len(rows) for rows in lists], np.int64)
    order = np.lexsort((counts, np.array(heights)))
    moved, counts = np.argsort(order), counts[order]
    below = moved[np.array([row for column in order for row in lists[column]], np.int64)]
    starts = np.append(0, counts.cumsum())
    return Elimination(moved[rank], starts, below, np.repeat(np.arange(size), counts))


def _too_large(what: str, limit: int) -> UnsupportedError:
    return UnsupportedError(f"the model has {what}, and the fast engine takes up to {limit:,}")
