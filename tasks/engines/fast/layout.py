"""The arrays that the kernel works on.

A *cell* is `LANES` neighboring joints of one floor, with the columns below them and the beams to
their right. It has two rows of `members` and five of `springs`, each holding a value a lane. Lanes
past the frame's edge have no stiffness.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.fast.lanes import LANES

Table = NDArray[np.void]

# A cell's rows, in order. Member row m has its springs in rows 2m and 2m + 1.
COLUMNS, BEAMS, MEMBERS_PER_CELL = 0, 1, 2
PANELS, SPRINGS_PER_CELL = 4, 5


def _lanes(*names: str, copies: int = 1) -> list[tuple[str, str, int]]:
    return [(name, "f8", copies * LANES) for name in names]


# Fields with two copies hold the last converged step at `clock.past`, and the next beside it.
SPRINGS = np.dtype(
    _lanes("slope", "intercept", "low", "high", "heading") + _lanes("rotation", "memory", copies=2)
)
MEMBERS = np.dtype(
    # The elastic beam, with its damping, has the stiffness beam · [[2, 1], [1, 2]]. The three
    # flexibilities are the inverse of that plus the springs' slopes.
    _lanes("beam", "near_flexibility", "far_flexibility", "cross_flexibility")
    + _lanes("sway", "near_arm", "far_arm", "axial")
    + _lanes("axial_memory", copies=2)
)
FLOOR = np.dtype(
    [(name, "f8") for name in ("mass", "load", "leaning", "per_height")]
    + [(name, "f8") for name in ("displacement", "velocity", "acceleration")]
    # The peaks and the resting drift are of the story below, and of the floor's absolute motion.
    + [(name, "f8") for name in ("peak_drift", "peak_velocity", "peak_acceleration", "rest")]
    + [("start", "i8"), ("lateral", "i8"), ("unknown", "i8")]
)
# One spring's place in the frame: six unknowns, from its own end's rotation and the other's, what
# each adds to its member's chord rotation, and their highest block and rows in that.
SITE = np.dtype(
    [
        ("unknowns", "i8", 6),
        ("chord", "f8", 6),
        ("block", "i8"),
        ("first", "i8"),
        ("last", "i8"),
        ("stiffness", "f8"),
        ("touched", "?"),
    ],
    align=True,
)
# Where a cell's unknowns of one kind start, among the displacements and among the unknowns.
RUN = np.dtype([("position", "i8"), ("unknown", "i8")])
CLOCK = np.dtype(
    [(name, "f8") for name in ("rate", "mass_damping", "fading", "factor", "target", "peak")]
    + [(name, "f8") for name in ("gravity", "resting_rate", "recoil")]
    + [(name, "i8") for name in ("past", "touched", "steps")]
    # How far a floor's vertical displacements and beam rotations are from its column rotations.
    + [(name, "i8") for name in ("cells", "vertical", "beam_rotation")]
    + [("pushing", "?")],
    align=True,
)


class Factors(NamedTuple):
    """The tangent matrix, inverted block by block. See inverse.py."""

    inverse: Floats
    carry: Floats
    blocks: int
    rows: int
    width: int


class System(NamedTuple):
    """A frame in motion. Springs are numbered row by row, and lane by lane within a row."""

    clock: Table
    floors: Table
    members: Table
    springs: Table
    sites: Table
    touched: Integers  # the springs whose segment has changed in this step
    hinges: Table  # as of the last converged step
    trial_hinges: Table
    panels: Table
    displacements: Floats  # laid out for the cells
    forces: Floats
    runs: Table
    tolerances: Floats  # from here on, laid out for the factors
    residual: Floats
    solution: Floats
    direction: Floats
    tangent: Factors
    elastic: Factors
