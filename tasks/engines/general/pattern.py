"""Where a model's equations have terms, apart from what those terms are."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.general.equations import Equations

if TYPE_CHECKING:
    from sidesway.tasks.engines.members.packing import Structure


class Terms(NamedTuple):
    """The places of a sparse matrix's entries, by row and then by column."""

    row: Integers
    column: Integers


@dataclass(frozen=True, eq=False)
class Pattern:
    """The numbers are counts. Models with equal patterns can share a vector."""

    unknowns: int
    rows: int
    springs: int
    leans: int
    modes: int
    arms: int
    drifts: int
    directions: int
    first_plain: int
    material_size: int
    first_member: int
    members: "Structure | None"
    axial_rows: Integers
    arm_unknowns: Integers
    strains: Terms
    swings: Terms
    mass: Terms
    damping: Terms
    end_mass: Terms
    floors: Terms

    def terms(self) -> tuple[Terms, ...]:
        """In the order of the weights."""
        return self.strains, self.swings, self.mass, self.damping, self.end_mass, self.floors

    @cached_property
    def _key(self) -> tuple[bytes, ...]:
        own = (getattr(self, name) for name in self.__match_args__ if name != "members")
        return tuple(np.asarray(value).tobytes() for value in (*own, *(self.members or ())))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and self._key == other._key


def pattern_of(equations: Equations) -> tuple[Pattern, Floats]:
    """The pattern, and the model's weights in it."""
    rows, swings = equations.rows, equations.swings.tocoo()
    first_mode, modes = len(equations.springs) + len(equations.leans), len(equations.modes)
    first_arm = len(rows) - len(equations.arms) - len(equations.drifts)
    turning = equations.strains[first_arm : first_arm + len(equations.arms)]
    if (np.diff(turning.indptr) != 1).any() or (turning.data != 1).any():
        raise UnsupportedError("the fast engine cannot take a Joint2D whose center cannot turn")
    # Room for the weights that come later: each mode's, and each arm's as it turns.
    massive = np.unique(equations.mass.indices)
    room = (
        np.append(np.repeat(first_mode + np.arange(modes), len(massive)), swings.row),
        np.append(np.tile(massive, modes), turning.indices[swings.col // 2]),
    )
    strains = equations.strains.tocoo()
    weights = np.append(strains.data, np.zeros(len(room[0])))
    places = tuple(np.append(*pair) for pair in zip(strains.coords, room, strict=True))
    strains = sparse.coo_array((weights, places), strains.shape)
    others = equations.mass, equations.mass_damping, equations.end_mass, equations.floors
    matrices = [matrix.tocoo() for matrix in (strains, swings, *others)]
    for matrix in matrices:
        matrix.sum_duplicates()
    index = {row: i for i, row in enumerate(rows)}
    axial = [index[row.axial or row] for row in (*equations.leans, *equations.modes)]
    pattern = Pattern(
        equations.size,
        len(rows),
        len(equations.springs),
        len(equations.leans),
        modes,
        len(equations.arms),
        len(equations.drifts),
        len(equations.shakings),
        equations.first_plain,
        sum(len(row.material) for row in equations.springs if row.material is not None),
        equations.first_member,
        equations.members.structure if equations.members else None,
        np.array(axial, np.int64),
        turning.indices.astype(np.int64),
        *(Terms(*np.array(matrix.coords, np.int64)) for matrix in matrices),
    )
    return pattern, np.concatenate([matrix.data for matrix in matrices])
