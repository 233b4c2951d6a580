"""The kernel's memory. Each lane holds one analysis, of a model with the same pattern.

All that is worked on in vectors lies in one pool, with a number for each lane side by side. What
is worked on one lane at a time has a block for each lane. Fields that are used together share a
table. docs/scripts-engine.md gives the algebra.
"""

from typing import Any, NamedTuple

import numpy as np

# The pool's tables, and the fields of each.
FIELDS = {
    "head": (
        "rate",  # 2 / Δt, or zero in a static analysis
        "next_rate",  # of the step that follows, once this one is done
        "tolerance",  # on the forces that the matrix leaves out
        "peak",  # drift ratio
        "work",  # of the unbalanced forces through the last correction
        "weight",  # of this step in the residual drifts
        *("tries", "fresh", "tried", "share"),  # for the members, whose layout says what they are
    ),
    # The ground's motion in each direction: in this step, and at the end of the last.
    "grounds": ("drive", "acceleration", "velocity", "shaken"),
    "unknowns": ("displacement", "change"),
    "pasts": ("converged", "load"),
    # Unknowns that have mass: their own, and their motion at the last converged step.
    "movers": ("mass", "damping", "velocity", "acceleration"),
    # force = slope · strain + intercept + damping · (rate · strain - memory)
    "rows": ("slope", "damping", "memory", "strain", "offset", "intercept"),
    # The first rows have materials. `rise` and `fall` are zero where a promise ends on turning.
    "springs": ("low", "high", "rise", "fall", "converged", "before"),
    # The next rows have a force beside the matrix: P-Δ, or a mode's damping.
    "leans": ("factor", "tension", "beta", "viscosity", "extra", "previous"),
    # An arm's reach: now, at rest, and as the rows' weights have it. The rest is `swing`.
    "arms": ("x", "y", "rest_x", "rest_y", "base_x", "base_y", "turn", "moment"),
    # Two for each arm, in x and y. `carried` is from the rows, and `applied` from loads and mass.
    "ends": ("swing", "carried", "load", "shaking", "applied"),
    # By direction, then from the base up. A floor's motion is relative to the ground's.
    "stories": ("peak", "rest"),
    "floors": ("displacement", "velocity", "acceleration", "top_velocity", "top_acceleration"),
    "pivots": ("value", "inverse", "spike", "least"),
    "shaking": ("value",),  # the load of a unit ground acceleration, by direction and mover
    "weights": ("value",),
    "lower": ("value",),  # L, without its diagonal
    # The matrix's diagonal, and then its entries in the order of `lower`.
    "fixed": ("value",),  # the part that comes from mass and from plain rows
    "matrix": ("value",),  # used up in factoring it
    "diagonal": ("value",),
    "members": ("value",),
}

NOTE = np.dtype(
    [
        ("place", "i8"),  # of its material, in bytes from the lane's first
        ("dashpot", "i8"),  # the place of its first one's rate, in doubles from there, or zero
        ("trial", "i8"),  # the address of its copy, if its rule has been called in this step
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
# What a lane's factor is in need of: updates alone, factoring, or its fixed part as well.
UPDATES, FACTORING, FIXING = range(3)
MOST_UPDATES = 16
RUN = np.dtype(
    [
        ("outcome", "i8"),  # zero while it runs
        ("ground", "i8", 2),  # the address of a value for each step, in each direction that shakes
        ("length", "i8"),
        ("steps", "i8"),  # with those of the tail
        ("weights", "i8"),  # the address of the tail's
        ("tail", "i8"),  # its steps
        ("rested", "i8"),  # whether all of them were taken
        ("pause", "i8"),  # whether the kernel returns after each of its steps
        ("solved", "i8"),  # times in this step
        ("fewest", "i8"),  # times that a step must be solved
        ("shortened", "i8"),  # whether the last correction was cut back
        ("tries", "i8"),  # at this step, that have failed
        ("relaxed", "i8"),  # the solution up to which this try uses the elastic stiffness
        ("rebuilt", "i8"),  # whether the matrix has been summed afresh in this try
        ("touched", "i8"),  # springs
        ("copied", "i8"),  # the bytes of their materials
        ("passes", "i8"),
        ("need", "i8"),
        ("age", "i8"),  # updates since the last factoring
        ("debt", "i8"),  # the cost of those that wait
        ("waiting", "i8"),
        *[(name, "f8") for name in ("scale", "limit", "peak", "tail_rate", "recoil")],
        ("share", "f8"),  # of the last correction that is left, if it was cut back
        ("rows", "i8", MOST_UPDATES),  # of the updates that wait
        ("changes", "f8", MOST_UPDATES),  # in their stiffness
    ]
)


class Terms(NamedTuple):
    """Sum i has the terms k from starts[i] to starts[i + 1].

    Each pairs the k-th weight from the place `first` with the vector at `places[k]`.
    """

    first: int
    starts: Any
    places: Any


class Tables(NamedTuple):
    """What follows from a model's pattern alone. Places in the pool count doubles.

    Rows come in this order: springs, leans, others with an intercept, plain rows, arms, stories.
    """

    strains: Terms  # by row, on the unknowns
    swings: Terms  # by row, on the arms' ends
    floors: Terms
    lower: Terms  # by column, on the unknowns
    spikes: Any  # the places of the same terms' pivots' spikes
    ranks: Any  # of the unknowns in `strains`
    parents: Any  # in the elimination tree; one past the last, for a root
    targets: Any  # the entry that each product of two of a column's entries goes to
    entry_starts: Any  # by row
    entries: Any  # likewise, for each product of two of a row's weights
    first_columns: Any  # by row
    costs: Any  # of an update, by row
    most_debt: int
    axial_rows: Any  # by lean
    mover_unknowns: Any
    # Fives: two movers, the weight between them, whether it is of mass or damping, and its entry.
    couplings: Any
    end_masses: Any  # triples: an end, a mover, and the weight between them
    arm_unknowns: Any
    reach_starts: Any  # by end
    reaches: Any  # triples: a row, its weight on that end, and its weight on the arm's rotation
    products: Any  # triples that add the members' tangents: a place in the matrix, and two factors
    first_plain_row: int
    first_arm_row: int
    first_story_row: int


class System(NamedTuple):
    pool: Any
    head: Any
    grounds: Any
    unknowns: Any
    pasts: Any
    movers: Any
    rows: Any
    springs: Any
    leans: Any
    arms: Any
    ends: Any
    stories: Any
    floors: Any
    pivots: Any
    shaking: Any
    weights: Any
    lower: Any
    fixed: Any
    matrix: Any
    diagonal: Any
    members: Any
    calls: Any  # if it has members: the addresses of their trial and take, and of what those need
    notes: Any  # by lane, then by spring
    touched: Any  # likewise
    materials: Any  # by lane: as committed, and then room for copies on trial
    runs: Any
    stale: Any  # a bit for each column of the factor
    tables: Tables


def carve(pool: Any, counts: dict[str, int], kind: Any) -> dict[str, Any]:
    """The tables, as views of a flat pool. `kind` is the type of each field."""
    tables, start = {}, 0
    for name, fields in FIELDS.items():
        row = np.dtype([(field, kind) for field in fields])
        stop = start + counts[name] * row.itemsize // pool.itemsize
        tables[name], start = pool[start:stop].view(row), stop
    return tables
