"""The kernel's tables for a model's pattern, which all samples with that pattern share."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.general.elimination import eliminate, pairs_within
from sidesway.tasks.engines.general.equations import Equations
from sidesway.tasks.engines.general.kernel.layout import FIELDS, LANES, Sums, Tables, carve


@dataclass(frozen=True)
class _Pattern:
    """Arrays are kept as bytes, so that equal patterns hash alike."""

    size: int
    counts: tuple[int, ...]  # rows of springs, leans, modes, elastic springs, arms and drifts
    material_size: int
    arrays: tuple[bytes, ...]


class Plan:
    """`at[table][field]` are places in one lane's values, and `weights` follow `terms`' order."""

    def __init__(self, pattern: _Pattern) -> None:
        springs, leans, modes, _, arms, drifts = pattern.counts
        rows, self.material_size = sum(pattern.counts), pattern.material_size
        arrays = [np.frombuffer(data, np.int64) for data in pattern.arrays]
        row, unknown, swung, end, mass_row, mass_column, damped, axial = arrays
        self._first_arm = rows - arms - drifts
        solid = (row < self._first_arm) & ~(
            (row >= springs + leans) & (row < springs + leans + modes)
        )
        size = pattern.size
        touching = sparse.csr_array(
            (np.ones(solid.sum()), (row[solid], unknown[solid])), (rows, size)
        )
        massive = sparse.csr_array((np.ones(len(mass_row)), (mass_row, mass_column)), (size, size))
        self.factor = factor = eliminate((touching.T @ touching + massive + massive.T).tocsr())
        self.rank = rank = factor.rank
        self.movers = np.unique(rank[mass_column])
        entries = len(factor.rows)
        self.counts = {"head": 1, "unknowns": size, "movers": len(self.movers), "rows": rows}
        self.counts |= {"springs": springs, "leans": leans + modes, "arms": arms}
        lengths = [len(row), len(swung), len(mass_row), len(damped)]
        self.counts |= {"weights": sum(lengths)} | dict.fromkeys(
            ("matrix", "lower", "upper"), entries
        )
        self.length = sum(count * len(FIELDS[name]) for name, count in self.counts.items())
        self.at = at = carve(np.arange(self.length, dtype=np.int64), self.counts, np.int64)
        self._weights = np.split(at["weights"]["value"], np.cumsum(lengths)[:-1])
        self._terms = row, unknown
        self._mass_terms = rank[mass_row], rank[mass_column], damped

        # How each row's stiffness enters the matrix.
        terms = np.flatnonzero(solid)
        first, second = pairs_within(terms, np.searchsorted(row, row[terms], "right"))
        self._stiffness = (
            row[first],
            factor.entries(rank[unknown[first]], rank[unknown[second]]),
            self._weights[0][first],
            self._weights[0][second],
        )
        self.tables = self._tabulate(row, rank[unknown], swung, end, axial, springs + leans)

    def _tabulate(
        self,
        row: Integers,
        column: Integers,
        swung: Integers,
        end: Integers,
        axial: Integers,
        changing: int,
    ) -> Tables:
        at, factor, (weights, swings, masses, dampings) = self.at, self.factor, self._weights
        size, rows, arms = (self.counts[name] for name in ("unknowns", "rows", "arms"))
        forces, change, lower = at["rows"]["force"], at["unknowns"]["change"], at["lower"]["value"]
        below = np.flatnonzero(factor.rows > factor.columns)
        mass_row, mass_column, damped = self._mass_terms
        movers = at["movers"][np.searchsorted(self.movers, mass_column)]
        acting, pulling = row < self._first_arm + arms, swung < self._first_arm
        ends = np.column_stack([at["arms"]["swing_x"], at["arms"]["swing_y"]]).ravel()
        target, first, second = factor.products()
        parents = np.full(size, size)
        np.minimum.at(parents, factor.columns[below], factor.rows[below])
        first_columns = np.full(rows, size)
        np.minimum.at(first_columns, row, column)
        owner, entry, *carriers = (part[self._stiffness[0] < changing] for part in self._stiffness)
        updates = LANES * np.column_stack([at["matrix"]["value"][entry], *carriers]).ravel()
        # The terms that wait on the latest result come last.
        upward = below[::-1]
        return Tables(
            strains=_sums(rows, (row, weights, at["unknowns"]["displacement"][column])),
            offsets=_sums(rows, (swung, swings, ends[end])),
            pulls=_sums(2 * arms, (end[pulling], swings[pulling], forces[swung[pulling]])),
            forward=_sums(
                size,
                (column[acting], weights[acting], forces[row[acting]]),
                (mass_row, masses, movers["acceleration"]),
                (mass_row[damped], dampings, movers["velocity"][damped]),
                (factor.rows[below], lower[below], change[factor.columns[below]]),
            ),
            backward=_sums(
                size, (factor.columns[upward], lower[upward], change[factor.rows[upward]])
            ),
            eliminated=_sums(len(lower), (target, at["upper"]["value"][first], lower[second])),
            columns=factor.starts,
            parents=parents,
            update_starts=3 * np.searchsorted(owner, np.arange(changing + 1)),
            updates=updates,
            first_columns=first_columns,
            axial_rows=axial.copy(),
            mover_unknowns=self.movers,
            first_arm_row=self._first_arm,
            first_drift_row=self._first_arm + arms,
        )

    def terms(self, row: int) -> tuple[Integers, Integers]:
        """The places of a row's weights, and the model's unknowns that they multiply."""
        own = self._terms[0] == row
        return self._weights[0][own], self._terms[1][own]

    def assemble(self, values: Floats, rate: float) -> None:
        """Fill in one lane's matrix, from its rows as they stand and for this rate."""
        rows, (owner, entry, first, second) = self.at["rows"], self._stiffness
        stiffness = values[rows["slope"]] + rate * values[rows["damping"]]
        count = self.counts["matrix"]
        matrix = np.bincount(entry, stiffness[owner] * values[first] * values[second], count)
        row, column, damped = self._mass_terms
        inertia = rate**2 * values[self._weights[2]]
        inertia[damped] += rate * values[self._weights[3]]
        half = row >= column
        matrix = matrix + np.bincount(
            self.factor.entries(row[half], column[half]), inertia[half], count
        )
        values[self.at["matrix"]["value"]] = matrix
        values[self.at["unknowns"]["least_pivot"]] = 1e-15 * abs(matrix[self.factor.starts[:-1]])
        values[self.at["head"]["rate"]] = rate


def plan_for(equations: Equations) -> tuple[Plan, Floats]:
    """The plan, and the model's own weights. Each mode's are ones, on every unknown with mass."""
    mass = equations.mass.tocoo()
    first_mode = len(equations.springs) + len(equations.leans)
    modes = np.zeros((len(equations.modes), equations.size))
    modes[:, mass.col] = 1.0
    strains, swings = equations.strains, equations.swings.tocoo()
    blocks = strains[:first_mode], sparse.csr_array(modes), strains[first_mode + len(modes) :]
    terms = sparse.vstack(blocks, "csr").tocoo()
    damping = np.ravel(equations.mass_damping[mass.row, mass.col])
    damped = np.flatnonzero(damping)
    index = {row: i for i, row in enumerate(equations.rows)}
    axial = [index[row.axial or row] for row in (*equations.leans, *equations.modes)]
    kinds = [equations.springs, equations.leans, equations.modes, equations.arms, equations.drifts]
    counts = [len(rows) for rows in kinds]
    counts.insert(3, len(equations.rows) - sum(counts))
    arrays = (*terms.coords, *swings.coords, *mass.coords, damped, axial)
    pattern = _Pattern(
        equations.size,
        tuple(counts),
        sum(len(row.material) for row in equations.springs if row.material is not None),
        tuple(np.asarray(array, np.int64).tobytes() for array in arrays),
    )
    return _plan(pattern), np.concatenate([terms.data, swings.data, mass.data, damping[damped]])


_plan = lru_cache(maxsize=4)(Plan)


def _sums(count: int, *groups: tuple[Any, Any, Any]) -> Sums:
    """From groups of products: the sum that each belongs to, and the places of its two factors."""
    owner, first, second = (np.concatenate(part) for part in zip(*groups, strict=True))
    order = np.argsort(owner, kind="stable")
    pairs = LANES * np.column_stack([first[order], second[order]]).astype(np.uint32).ravel()
    return Sums(2 * np.searchsorted(owner[order], np.arange(count + 1)), pairs)
