"""The kernel's memory. Each of eight lanes holds one analysis, of a model with the same pattern.

All that is worked on in vectors lies in one pool, with a number for each lane side by side. What
is worked on one lane at a time has a block for each lane. docs/engine.md gives the algebra.
"""

from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.engines.fast.jit import inline
from sidesway.tasks.engines.fast.lanes import WIDE, Vector, fill_wide, load_wide, store

# The pool's tables, and the fields of each.
FIELDS = {
    "head": (
        "rate",  # 2 / Δt, or zero in a static analysis
        "drive",  # the ground's acceleration
        "tolerance",  # on the forces that the matrix leaves out
        "peak",  # drift ratio
        "work",  # of the unbalanced forces through the last correction
    ),
    "unknowns": ("displacement", "converged", "change", "load", "shaking", "least_pivot"),
    # Unknowns that have mass.
    "movers": ("velocity", "acceleration", "position_memory", "velocity_memory"),
    # force = slope · strain + intercept + damping · (rate · strain - memory)
    "rows": ("strain", "offset", "slope", "intercept", "damping", "memory", "force"),
    # The first rows have materials. `rise` and `fall` are zero where a promise ends on turning.
    "springs": ("low", "high", "rise", "fall", "converged", "before"),
    # The next rows have a force beside the matrix: P-Δ, or a mode's damping.
    "leans": ("factor", "tension", "beta", "viscosity", "extra", "previous"),
    # An arm's reach: now, at rest, and as the rows' weights have it. The rest is `swing`.
    "arms": ("x", "y", "rest_x", "rest_y", "base_x", "base_y", "turn"),
    # Two for each arm, in x and y. `carried` is from the rows, and `applied` from loads and mass.
    "ends": ("swing", "load", "shaking", "carried", "applied"),
    "weights": ("value",),
    "matrix": ("value",),
    "inertial": ("value",),  # the part of the matrix that comes from mass
    "lower": ("value",),  # L, with the inverse of each pivot on its diagonal
    "upper": ("value",),  # L D
}

NOTE = np.dtype(
    [
        ("place", "i8"),  # of its material, in bytes from the lane's first
        ("touched", "i8"),  # whether its rule has been called in this step
        *[(name, "f8") for name in ("weight", "elastic", "strongest", "farthest")],
        # Rayleigh damping: its constant part, and the factors on the two tangents.
        *[(name, "f8") for name in ("constant", "current", "committed")],
        # At the last trial strain.
        *[(name, "f8") for name in ("slope", "low", "high", "heading")],
        *[(name, "f8") for name in ("force", "stiffness", "damping")],
        # A steep line that spans a jump in its force, for this step.
        *[(name, "f8") for name in ("gap_low", "gap_high", "gap_force", "gap_stiffness")],
    ]
)
RUN = np.dtype(
    [
        ("outcome", "i8"),  # zero while it runs
        ("ground", "i8"),  # the address of a value for each step
        ("length", "i8"),
        ("steps", "i8"),
        ("solved", "i8"),  # times in this step
        ("fewest", "i8"),  # times that a step must be solved
        ("shortened", "i8"),  # whether the last correction was cut back
        ("tries", "i8"),  # at this step, that have failed
        ("relaxed", "i8"),  # the solution up to which this try uses the elastic stiffness
        ("rebuilt", "i8"),  # whether the matrix has been summed afresh in this try
        ("touched", "i8"),  # springs
        ("passes", "i8"),
        ("scale", "f8"),
        ("limit", "f8"),
    ]
)


class Sums(NamedTuple):
    """Sum i is of the products pool[a] · pool[b], for (a, b) in pairs[starts[i]:starts[i + 1]]."""

    starts: Any
    pairs: Any


class Tables(NamedTuple):
    """What follows from a model's pattern alone. Places in the pool count doubles."""

    strains: Sums  # each row's, from the unknowns
    offsets: Sums  # each row's, from the arms
    carried: Sums  # at each arm's end
    inertia: Sums  # likewise
    forward: Sums  # each unknown's resisting force, and its part of the forward substitution
    backward: Sums
    eliminated: Sums  # from each entry of the matrix
    columns: Any  # where each starts among the entries
    parents: Any  # in the elimination tree; one past the last, for a root
    update_starts: Any  # by row
    updates: Any  # triples: an entry of the matrix, and the two weights that carry a row into it
    first_columns: Any  # by row
    axial_rows: Any  # by lean
    mover_unknowns: Any
    swung_rows: Any
    reach_starts: Any  # by end
    reaches: Any  # triples: a row, its weight on that end, and its weight on the arm's rotation
    first_arm_row: int
    first_drift_row: int


class System(NamedTuple):
    pool: Any
    head: Any
    unknowns: Any
    movers: Any
    rows: Any
    springs: Any
    leans: Any
    arms: Any
    ends: Any
    weights: Any
    matrix: Any
    inertial: Any
    lower: Any
    upper: Any
    notes: Any  # by lane, then by spring
    touched: Any  # likewise
    materials: Any  # by lane: as committed, and then on trial
    runs: Any
    stale: Any  # by column of the factor
    tables: Tables


def carve(pool: Any, counts: dict[str, int], kind: Any) -> dict[str, Any]:
    """The tables, as views of a flat pool. `kind` is the type of each field."""
    tables, start = {}, 0
    for name, fields in FIELDS.items():
        row = np.dtype([(field, kind) for field in fields])
        stop = start + counts[name] * row.itemsize // pool.itemsize
        tables[name], start = pool[start:stop].view(row), stop
    return tables


@inline
def get(field: Any) -> Vector:
    return load_wide(field, 0)


@inline
def put(field: Any, vector: Vector) -> None:
    store(field, 0, vector)


@inline
def total(pool: Any, sums: Sums, index: int) -> Vector:
    pairs, found = sums.pairs, fill_wide(0.0)
    at, stop = sums.starts[index], sums.starts[index + 1]
    while at < stop:
        found += load_wide(pool, pairs[at]) * load_wide(pool, pairs[at + 1])
        at += 2
    return found


LANES = WIDE
