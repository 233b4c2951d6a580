"""The kernel's tables for a model's pattern, which all samples with that pattern share."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.general.elimination import eliminate, pairs_within
from sidesway.tasks.engines.general.kernel.layout import FIELDS, LANES, Sums, Tables, carve
from sidesway.tasks.engines.general.pattern import Pattern, Terms


class Plan:
    """`at[table][field]` are places in one lane's values. Unknowns lie there in order of `rank`."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern, self.material_size = pattern, pattern.material_size
        strains, mass, size = pattern.strains, pattern.mass, pattern.unknowns
        self._first_arm = pattern.rows - pattern.arms - pattern.drifts
        mode = strains.row - pattern.springs - pattern.leans
        solid = np.flatnonzero(
            (strains.row < self._first_arm) & ~((mode >= 0) & (mode < pattern.modes))
        )
        touching = _ones(Terms(strains.row[solid], strains.column[solid]), (pattern.rows, size))
        massive = _ones(mass, (size, size))
        self.factor = eliminate((touching.T @ touching + massive + massive.T).tocsr())
        self.rank = rank = self.factor.rank
        self.movers = np.unique(rank[np.append(mass.column, pattern.end_mass.column)])
        lengths = [len(terms.row) for terms in pattern.terms()]
        self.counts = dict.fromkeys(
            ("matrix", "inertial", "lower", "upper"), len(self.factor.rows)
        ) | {
            "head": 1,
            "unknowns": size,
            "movers": len(self.movers),
            "rows": pattern.rows,
            "springs": pattern.springs,
            "leans": pattern.leans + pattern.modes,
            "arms": pattern.arms,
            "ends": 2 * pattern.arms,
            "weights": sum(lengths),
        }
        self.length = sum(count * len(FIELDS[name]) for name, count in self.counts.items())
        self.at = carve(np.arange(self.length, dtype=np.int64), self.counts, np.int64)
        places = np.split(self.at["weights"]["value"], np.cumsum(lengths)[:-1])
        self._strains, self._swings, self._mass, self._damping, self._end_mass = places
        # Each product of two of a row's weights carries its stiffness into one entry.
        first, second = pairs_within(
            solid, np.searchsorted(strains.row, strains.row[solid], "right")
        )
        self._owners, self._carriers = strains.row[first], self._strains[[first, second]]
        self._entries = self.factor.entries(*rank[strains.column[[first, second]]])
        self.tables = Tables(**self._row_tables(), **self._solving_tables(), **self._arm_tables())

    def terms(self, row: int) -> tuple[Integers, Integers]:
        """The places of a row's weights, and the model's unknowns that they multiply."""
        own = self._pattern.strains.row == row
        return self._strains[own], self._pattern.strains.column[own]

    def assemble(self, values: Floats, rate: float) -> None:
        """Fill in one lane's matrix, from its rows as they stand and for this rate."""
        rows, count, matrix = (
            self.at["rows"],
            self.counts["matrix"],
            np.zeros(self.counts["matrix"]),
        )
        stiffness = values[rows["slope"]] + rate * values[rows["damping"]]
        products = stiffness[self._owners] * values[self._carriers].prod(axis=0)
        for (row, column), places, factor in (
            (self._pattern.mass, self._mass, rate**2),
            (self._pattern.damping, self._damping, rate),
        ):
            half = row >= column
            entries = self.factor.entries(self.rank[row[half]], self.rank[column[half]])
            matrix += np.bincount(entries, factor * values[places[half]], count)
        values[self.at["inertial"]["value"]] = matrix
        matrix += np.bincount(self._entries, products, count)
        values[self.at["matrix"]["value"]] = matrix
        values[self.at["unknowns"]["least_pivot"]] = 1e-15 * abs(matrix[self.factor.starts[:-1]])
        values[self.at["head"]["rate"]] = rate

    def _row_tables(self) -> dict[str, Any]:
        pattern, at = self._pattern, self.at
        row, column = pattern.strains.row, self.rank[pattern.strains.column]
        first_columns = np.full(pattern.rows, pattern.unknowns)
        np.minimum.at(first_columns, row, column)
        updates = np.column_stack([at["matrix"]["value"][self._entries], *self._carriers])
        moved = at["unknowns"]["displacement"][column]
        return {
            "strains": _sums(pattern.rows, (row, self._strains, moved)),
            "update_starts": 3 * np.searchsorted(self._owners, np.arange(pattern.rows + 1)),
            "updates": LANES * updates.ravel(),
            "first_columns": first_columns,
            "axial_rows": pattern.axial_rows,
            "mover_unknowns": self.movers,
            "first_arm_row": self._first_arm,
            "first_drift_row": self._first_arm + pattern.arms,
        }

    def _solving_tables(self) -> dict[str, Any]:
        pattern, at, factor, rank = self._pattern, self.at, self.factor, self.rank
        size, change, lower = pattern.unknowns, at["unknowns"]["change"], at["lower"]["value"]
        below = np.flatnonzero(factor.rows > factor.columns)
        parents = np.full(size, size)
        np.minimum.at(parents, factor.columns[below], factor.rows[below])
        acting = pattern.strains.row < self._first_arm + pattern.arms
        row, column = pattern.strains.row[acting], pattern.strains.column[acting]
        target, first, second = factor.products()
        # In each sum, the terms that wait on the latest result come last.
        upward = below[::-1]
        return {
            "forward": _sums(
                size,
                (rank[column], self._strains[acting], at["rows"]["force"][row]),
                (rank[pattern.mass.row], self._mass, self._moving(pattern.mass, "acceleration")),
                (
                    rank[pattern.damping.row],
                    self._damping,
                    self._moving(pattern.damping, "velocity"),
                ),
                (factor.rows[below], lower[below], change[factor.columns[below]]),
            ),
            "backward": _sums(
                size, (factor.columns[upward], lower[upward], change[factor.rows[upward]])
            ),
            "eliminated": _sums(len(lower), (target, at["upper"]["value"][first], lower[second])),
            "columns": factor.starts,
            "parents": parents,
        }

    def _arm_tables(self) -> dict[str, Any]:
        pattern, at, ends = self._pattern, self.at, self.counts["ends"]
        (row, end), strains, mass = pattern.swings, pattern.strains, pattern.end_mass
        swung, index = np.unique(row, return_inverse=True)
        pulling = row < self._first_arm
        keys = row * pattern.unknowns + pattern.arm_unknowns[end // 2]
        turning = self._strains[
            np.searchsorted(strains.row * pattern.unknowns + strains.column, keys)
        ]
        order = np.argsort(end, kind="stable")
        forces = at["rows"]["force"][row[pulling]]
        return {
            "offsets": _sums(len(swung), (index, self._swings, at["ends"]["swing"][end])),
            "carried": _sums(ends, (end[pulling], self._swings[pulling], forces)),
            "inertia": _sums(ends, (mass.row, self._end_mass, self._moving(mass, "acceleration"))),
            "swung_rows": swung,
            "reach_starts": 3 * np.searchsorted(end[order], np.arange(ends + 1)),
            "reaches": np.column_stack([row, LANES * self._swings, LANES * turning])[order].ravel(),
        }

    def _moving(self, terms: Terms, field: str) -> Integers:
        return self.at["movers"][field][np.searchsorted(self.movers, self.rank[terms.column])]


plan_for = lru_cache(maxsize=4)(Plan)


def _ones(terms: Terms, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(terms.row)), tuple(terms)), shape)


def _sums(count: int, *groups: tuple[Any, Any, Any]) -> Sums:
    """From groups of products: the sum that each belongs to, and the places of its two factors."""
    owner, first, second = (np.concatenate(part) for part in zip(*groups, strict=True))
    order = np.argsort(owner, kind="stable")
    pairs = LANES * np.column_stack([first[order], second[order]]).astype(np.uint32).ravel()
    return Sums(2 * np.searchsorted(owner[order], np.arange(count + 1)), pairs)
