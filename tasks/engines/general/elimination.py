"""The order in which unknowns are eliminated, and the pattern of the factor that follows."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sidesway.tasks.arrays import Integers
from sidesway.tasks.engines.commands import UnsupportedError

MOST_UNKNOWNS = 15_000
# Multiply-adds to factor the matrix. Each takes eight bytes of a table.
MOST_PRODUCTS = 5_000_000


@dataclass(frozen=True)
class Elimination:
    """`rank` is each unknown's place in the order. Entries go by column, the diagonal first."""

    rank: Integers
    starts: Integers
    rows: Integers
    columns: Integers

    def entries(self, rows: Integers, columns: Integers) -> Integers:
        """Where these pairs of ranks lie, whichever is the larger."""
        size = len(self.rank)
        keys = np.minimum(rows, columns) * size + np.maximum(rows, columns)
        return np.searchsorted(self.columns * size + self.rows, keys)

    def products(self) -> tuple[Integers, Integers, Integers]:
        """Each entry that an earlier column reaches, with the two entries of that column."""
        below = np.flatnonzero(self.rows > self.columns)
        first, second = pairs_within(below, self.starts[self.columns[below] + 1])
        return self.entries(self.rows[first], self.rows[second]), first, second


def pairs_within(items: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Each item, paired with itself and with every later one short of its stop."""
    counts = stops - items
    first = np.repeat(items, counts)
    return first, first + np.arange(len(first)) - np.repeat(counts.cumsum() - counts, counts)


def eliminate(coupled: sparse.csr_array) -> Elimination:
    """By minimum degree, for a symmetric pattern of positive numbers."""
    size = coupled.shape[0]
    if size > MOST_UNKNOWNS:
        raise _too_large(f"{size:,} unknowns", MOST_UNKNOWNS)
    dominant = (coupled + sparse.diags_array(coupled.sum(axis=1) + 1)).tocsc()
    options = {"SymmetricMode": True}
    rank = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c
    rank = rank.astype(np.int64)
    reach: list[set[int]] = [{column} for column in range(size)]
    for row, column in zip(*(rank[axis].tolist() for axis in coupled.tocoo().coords), strict=True):
        reach[min(row, column)].add(max(row, column))
    lists, products = [], 0
    for column in range(size):
        lists.append(rows := sorted(reach[column]))
        reach[column], products = set(), products + len(rows) * (len(rows) - 1) // 2
        if products > MOST_PRODUCTS:
            raise _too_large("more products in its factor", MOST_PRODUCTS)
        if len(rows) > 1:
            reach[rows[1]].update(rows[1:])
    counts = np.array([len(rows) for rows in lists])
    starts = np.append(0, counts.cumsum())
    return Elimination(rank, starts, np.concatenate(lists), np.repeat(np.arange(size), counts))


def _too_large(what: str, limit: int) -> UnsupportedError:
    return UnsupportedError(f"the model has {what}, and the fast engine takes up to {limit:,}")
