"""Joining a model's members to the kernel's tables."""

from typing import Any

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.general.elimination import Elimination
from sidesway.tasks.engines.general.kernel.vectors import LANES
from sidesway.tasks.engines.general.pattern import Pattern
from sidesway.tasks.engines.members.calls import entries
from sidesway.tasks.engines.members.layout import FROM_KERNEL, Contents, RowEntry
from sidesway.tasks.engines.members.memory import STRIDE


class Joined:
    """The matrix gains Wᵀ K W, where W has the members' rows' weights and K their tangents.

    That takes two rounds of products. The first gives the `halves` entries of K W.
    """

    def __init__(self, pattern: Pattern) -> None:
        assert pattern.members
        self._pattern, self._structure = pattern, pattern.members
        self._row, self._other = pattern.first_member + self._structure.couplings[:2]
        self._starts = np.searchsorted(pattern.strains.row, np.arange(pattern.rows + 1))
        self._coupling, self._term = self._terms(self._other)
        keys = self._row[self._coupling] * pattern.unknowns + pattern.strains.column[self._term]
        self._keys, self._half = np.unique(keys, return_inverse=True)
        self.halves = len(self._keys)

    def _terms(self, rows: Integers) -> tuple[Integers, Integers]:
        """Each term of these rows, with the index of its row among them."""
        counts = np.diff(self._starts)[rows]
        index = np.repeat(np.arange(len(rows)), counts)
        return index, self._starts[rows][index] + np.arange(len(index)) - (
            counts.cumsum() - counts
        )[index]

    def coupled(self, numbers: Floats | None = None) -> sparse.csr_array:
        """The tangent on all rows, from one lane's members' values, or else its pattern."""
        places = self._structure.couplings[2]
        given = np.ones(len(places)) if numbers is None else numbers[places]
        return sparse.csr_array((given, (self._row, self._other)), (self._pattern.rows,) * 2)

    def products(self, at: dict[str, Any], weights: Integers, factor: Elimination) -> Integers:
        """Triples: a place in the matrix, and two more whose product is added to it."""
        matrix, column = at["matrix"]["value"], factor.rank[self._pattern.strains.column]
        halves = matrix[len(matrix) - self.halves :]
        tangents = at["members"]["value"][self._structure.couplings[2]]
        first = halves[self._half], tangents[self._coupling], weights[self._term]
        row, far = np.divmod(self._keys, self._pattern.unknowns)
        half, term = self._terms(row)
        lower = column[term] >= factor.rank[far[half]]
        half, term = half[lower], term[lower]
        second = (
            matrix[factor.entries(column[term], factor.rank[far[half]])],
            halves[half],
            weights[term],
        )
        return LANES * np.concatenate([np.column_stack(part) for part in (first, second)]).ravel()

    def table(self, at: dict[str, Any]) -> Integers:
        """The members' own, with the kernel's places in it."""
        structure, first = self._structure, at["members"]["value"][0]
        table, unknowns = structure.table.copy(), at["unknowns"]
        rows = at["rows"][self._pattern.first_member :][: len(structure.row_entries)]
        for index, field in enumerate(RowEntry._fields):
            table[structure.row_entries + index] = STRIDE * (rows[field] - first)
        places = {field: at["head"][field][0] - first for field in FROM_KERNEL}
        places |= {field: unknowns[field][0] - first for field in ("displacement", "change")}
        places |= {"unknown_size": len(unknowns.dtype), "direction": structure.size}
        contents = {field: STRIDE * place for field, place in places.items()}
        table[: len(Contents._fields)] = Contents(table[0], len(unknowns), **contents)
        return table

    def calls(self, plan: Any, pool: Floats, materials: Floats) -> list[int]:
        """The kernel's `calls`, for a bank with this pool and these scalar materials."""
        values = pool.ctypes.data + STRIDE * int(plan.at["members"]["value"][0])
        return [*entries(), values, plan.member_table.ctypes.data, materials.ctypes.data]
