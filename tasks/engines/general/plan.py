"""The kernel's tables for a model's pattern, which all samples with that pattern share."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Integers
from sidesway.tasks.engines.general.elimination import eliminate, pairs_within
from sidesway.tasks.engines.general.kernel import layout
from sidesway.tasks.engines.general.kernel.layout import FIELDS, Tables, carve
from sidesway.tasks.engines.general.kernel.vectors import LANES
from sidesway.tasks.engines.general.pattern import Pattern, Terms

# What a column costs an update, beside its entries, in entries.
_COLUMN_COST = 10


class Plan:
    """`at[table][field]` are places in one lane's values, and `weights` those of the pattern's.

    Unknowns lie there in order of `rank`, and `movers` are the ranks of those that have mass.
    """

    def __init__(self, pattern: Pattern) -> None:
        self._pattern, self.material_size = pattern, pattern.material_size
        strains, mass, size = pattern.strains, pattern.mass, pattern.unknowns
        self._first_arm = pattern.rows - pattern.arms - pattern.drifts
        mode = strains.row - pattern.springs - pattern.leans
        self._solid = solid = np.flatnonzero(
            (strains.row < self._first_arm) & ~((mode >= 0) & (mode < pattern.modes))
        )
        touching = _ones(Terms(strains.row[solid], strains.column[solid]), (pattern.rows, size))
        massive = _ones(mass, (size, size))
        coupled = touching.T @ touching + massive + massive.T
        self.members = _joined(pattern)
        if self.members:
            coupled += touching.T @ self.members.coupled() @ touching
        self.factor = eliminate(coupled.tocsr())
        self.rank = self.factor.rank
        self.movers = np.unique(self.rank[np.append(mass.column, pattern.end_mass.column)])
        lengths = [len(terms.row) for terms in pattern.terms()]
        self.counts = self._counts(sum(lengths))
        self.length = sum(count * len(FIELDS[name]) for name, count in self.counts.items())
        self.at = carve(np.arange(self.length, dtype=np.int64), self.counts, np.int64)
        self.weights = self.at["weights"]["value"].copy()
        places = np.split(self.weights, np.cumsum(lengths)[:-1])
        self._strains, self._swings, self._mass, self._damping, self._end_mass, floors = places
        for name, terms, own in (
            ("mass", mass, self._mass),
            ("damping", pattern.damping, self._damping),
        ):
            diagonal = terms.row == terms.column
            own[diagonal] = self.at["movers"][name][self._mover(terms.row[diagonal])]
        moved = self.at["unknowns"]["displacement"]
        self.member_table = self.members.table(self.at) if self.members else None
        self.member_materials = pattern.members.material_size if pattern.members else 0
        self.tables = Tables(
            strains=_terms(strains, pattern.rows, self._strains, moved[self.rank]),
            floors=_terms(pattern.floors, self.counts["floors"], floors, moved[self.rank]),
            axial_rows=pattern.axial_rows,
            mover_unknowns=self.movers,
            couplings=self._couplings(),
            products=_small(
                self.members.products(self.at, self._strains, self.factor)
                if self.members
                else np.zeros(0, int)
            ),
            first_plain_row=pattern.first_plain,
            first_arm_row=self._first_arm,
            first_story_row=self._first_arm + pattern.arms,
            **self._factor_tables(),
            **self._arm_tables(),
        )

    def terms(self, row: int) -> tuple[Integers, Integers]:
        """The places of a row's weights, and the model's unknowns that they multiply."""
        own = self._pattern.strains.row == row
        return self._strains[own], self._pattern.strains.column[own]

    def _counts(self, weights: int) -> dict[str, int]:
        pattern, below = self._pattern, len(self.factor.rows)
        halves = self.members.halves if self.members else 0
        return (
            dict.fromkeys(("unknowns", "pasts", "pivots", "diagonal"), pattern.unknowns)
            | dict.fromkeys(("fixed", "matrix"), pattern.unknowns + below + halves)
            | {
                "head": 1,
                "grounds": pattern.directions,
                "movers": len(self.movers),
                "shaking": pattern.directions * len(self.movers),
                "rows": pattern.rows,
                "springs": pattern.springs,
                "leans": pattern.leans + pattern.modes,
                "arms": pattern.arms,
                "ends": 2 * pattern.arms,
                "stories": pattern.drifts,
                "floors": pattern.drifts + pattern.directions,
                "weights": weights,
                "lower": below,
                "members": pattern.members.size + pattern.unknowns if pattern.members else 0,
            }
        )

    def _mover(self, unknowns: Integers) -> Integers:
        return np.searchsorted(self.movers, self.rank[unknowns])

    def _couplings(self) -> Integers:
        groups = []
        for of_mass, (row, column), places in (
            (1, self._pattern.mass, self._mass),
            (0, self._pattern.damping, self._damping),
        ):
            entries = self.factor.entries(self.rank[row], self.rank[column])
            fives = (
                self._mover(row),
                self._mover(column),
                LANES * places,
                of_mass + 0 * row,
                entries,
            )
            groups.append(np.column_stack(fives)[row != column])
        return np.concatenate(groups).ravel()

    def _factor_tables(self) -> dict[str, Any]:
        pattern, at, factor, solid = self._pattern, self.at, self.factor, self._solid
        row, column, size = pattern.strains.row, self.rank[pattern.strains.column], pattern.unknowns
        member = row[solid] - pattern.first_member
        solid = solid[
            (member < 0) | (member >= (len(pattern.members.row_entries) if pattern.members else 0))
        ]
        first, second = pairs_within(solid, np.searchsorted(row, row[solid], "right"))
        first_columns = np.full(pattern.rows, size)
        np.minimum.at(first_columns, row, column)
        parents, targets = factor.parents(), factor.targets()
        costs = np.append(np.diff(factor.starts) + _COLUMN_COST, 0)
        for index in range(size)[::-1]:
            costs[index] += costs[parents[index]]
        below = Terms(factor.columns, factor.rows)
        return {
            "lower": _terms(below, size, at["lower"]["value"], at["unknowns"]["displacement"]),
            "ranks": _small(column),
            "spikes": _small(LANES * at["pivots"]["spike"][factor.rows]),
            "parents": parents,
            "targets": _small(targets),
            "entry_starts": np.searchsorted(row[first], np.arange(pattern.rows + 1)),
            "entries": _small(factor.entries(column[first], column[second])),
            "first_columns": first_columns,
            "costs": costs[first_columns],
            "most_debt": len(targets) // 2 + len(factor.rows),
        }

    def _arm_tables(self) -> dict[str, Any]:
        pattern, at, ends = self._pattern, self.at, self.counts["ends"]
        (row, end), strains, mass = pattern.swings, pattern.strains, pattern.end_mass
        keys = row * pattern.unknowns + pattern.arm_unknowns[end // 2]
        turning = self._strains[
            np.searchsorted(strains.row * pattern.unknowns + strains.column, keys)
        ]
        order = np.argsort(end, kind="stable")
        masses = mass.row, self._mover(mass.column), LANES * self._end_mass
        return {
            "swings": _terms(pattern.swings, pattern.rows, self._swings, at["ends"]["swing"]),
            "end_masses": np.column_stack(masses).ravel(),
            "arm_unknowns": self.rank[pattern.arm_unknowns],
            "reach_starts": 3 * np.searchsorted(end[order], np.arange(ends + 1)),
            "reaches": np.column_stack([row, LANES * self._swings, LANES * turning])[order].ravel(),
        }


plan_for = lru_cache(maxsize=4)(Plan)


def _joined(pattern: Pattern) -> Any:
    if not pattern.members:
        return None
    from sidesway.tasks.engines.general.members import Joined

    return Joined(pattern)


def _ones(terms: Terms, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(terms.row)), tuple(terms)), shape)


def _small(places: Integers) -> Any:
    return places.astype(np.int32)


def _terms(terms: Terms, count: int, weights: Integers, places: Integers) -> layout.Terms:
    """`places` has one for each column, and `weights`, which lie in a row, one for each term."""
    return layout.Terms(
        LANES * int(weights[:1].sum()),
        _small(np.searchsorted(terms.row, np.arange(count + 1))),
        _small(LANES * places[terms.column]),
    )
