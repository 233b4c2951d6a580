"""The arrays that the kernel works on.

A *cell* is `LANES` neighboring joints of one floor, with the columns below them and the beams to
their right. A row of `members` holds a cell's columns in its first lanes and its beams in the rest.
The cell has three rows of `springs`. Lanes past the frame's edge have no stiffness, and nor have
the cells of the ground and of a floor above the roof, which spare the kernel those special cases.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.fast.lanes import LANES, WIDE

Table = NDArray[np.void]

# The first lane of each kind of member.
COLUMNS, BEAMS = 0, LANES
# A cell's rows of springs: at its members' left or lower ends, at their others, and in its joints.
NEAR, FAR, PANELS, SPRINGS_PER_CELL = 0, 1, 2, 3
# The most unknowns that move one spring.
TERMS = 6


def _lanes(*names: str, size: int = WIDE) -> list[tuple[str, str, int]]:
    return [(name, "f8", size) for name in names]


# Fields with two copies hold the last converged step at `clock.past`, and the next beside it.
SPRINGS = np.dtype(
    _lanes("slope", "intercept", "low", "high", "heading", "per_yield")
    + _lanes("rotation", "memory", size=2 * WIDE)
)
MEMBERS = np.dtype(
    # The elastic beam, with its damping, has the stiffness beam · [[2, 1], [1, 2]]. The three
    # flexibilities are the inverse of that plus the springs' slopes.
    _lanes("beam", "near_flexibility", "far_flexibility", "cross_flexibility")
    + _lanes("sway", "near_arm", "far_arm")
    + _lanes("axial", "panel_moment", size=LANES)
    + _lanes("axial_memory", size=2 * WIDE)
    # From the last sweep: how far the ends turn from the chord, and the forces.
    + _lanes("near_turn", "far_turn", "near_moment", "far_moment")
    + _lanes("tension", size=LANES)
    # Its first joint's rotation and its floor's sway among the unknowns, and those a story below.
    + [(name, "i8") for name in ("here", "below", "sways", "sways_below")]
)
FLOOR = np.dtype(
    [(name, "f8") for name in ("mass", "load", "leaning", "per_height")]
    + [(name, "f8") for name in ("displacement", "velocity", "acceleration")]
    # The peaks and the resting drift are of the story below, and of the floor's absolute motion.
    + [(name, "f8") for name in ("peak_drift", "peak_velocity", "peak_acceleration", "rest")]
    # Its first unknown, and its last.
    + [("start", "i8"), ("lateral", "i8")]
)
# One spring's place in the frame. A unit of each of its `unknowns` turns its own end of the member
# from the chord by `own`, and the other end by `other`. `block` is the highest that they are in,
# and `rows` are where they start in its matrices. `highest` is 1 for those, and 0 for any below.
SITE = np.dtype(
    [
        *_lanes("own", "other", "highest"),
        ("unknowns", "i4", TERMS),
        ("rows", "i4", TERMS),
        ("stiffness", "f8"),
        ("block", "i4"),
        ("slot", "i4"),  # in `touched`, from 1
    ],
    align=True,
)
CLOCK = np.dtype(
    [(name, "f8") for name in ("rate", "mass_damping", "fading", "factor", "target", "peak")]
    + [(name, "f8") for name in ("gravity", "resting_rate", "recoil", "scale", "limit", "held")]
    # In an opening, the most of its elastic range that any spring has used.
    + [("share", "f8"), ("opening", "i8")]
    + [(name, "i8") for name in ("drive", "length", "past", "touched", "steps")]
    # For benchmarks/kernels.py.
    + [(name, "i8") for name in ("solutions", "sweeps", "changes")]
    # How far a floor's vertical displacements and beam rotations are from its column rotations.
    + [(name, "i8") for name in ("cells", "vertical", "beam_rotation")]
    + [("pushing", "?")],
    align=True,
)
# All that one step hands to the next while no spring has yielded, besides the displacements.
MOTION = {
    "clock": ("factor", "peak", "share"),
    "floors": (
        *("displacement", "velocity", "acceleration"),
        *("peak_drift", "peak_velocity", "peak_acceleration"),
    ),
    "members": ("axial_memory", "near_moment", "far_moment", "tension", "panel_moment"),
    "springs": ("rotation", "memory"),
}


class Factors(NamedTuple):
    """The tangent matrix, inverted block by block. See inverse.py."""

    inverse: Floats
    carry: Floats
    rows: NDArray[np.int32]  # where each starts in a block
    blocks: int
    width: int


class System(NamedTuple):
    """A frame in motion. Springs are numbered row by row, and lane by lane within a row."""

    clock: Table
    floors: Table
    members: Table
    springs: Table
    sites: Table
    alarms: Integers  # cells with a spring off its segment: the first spring << 32, and a bit each
    touched: Integers  # the springs whose segment has changed in this step
    hinges: Table
    converged_hinges: Table  # those that are touched, as of the last step
    panels: Table
    displacements: Floats  # from here on, laid out for the factors
    tolerances: Floats
    residual: Floats
    solution: Floats
    direction: Floats
    held: Floats  # see whole.py; its gain is the clock's
    weights: Floats  # of the unknowns of the spring that is changing
    tangent: Factors
    elastic: Factors
