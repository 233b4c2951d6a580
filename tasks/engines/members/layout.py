"""The members' memory.

Their values lie in the kernel's pool and start with `HEAD`. A table of integers says where each
member's are. Places among the values count bytes from the head, and those in the table from its
own start.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.engines.members.memory import NOWHERE, Layout, symmetric

# `fresh` is whether the kernel has just taken a solution, which is the try's `tried`th and did
# `work`. Otherwise it has kept a `share` of the last, or none to start the step again.
FROM_KERNEL = ("rate", "next_rate", "tolerance", "tries", "fresh", "tried", "work", "share")
HEAD = Layout(
    *FROM_KERNEL,
    "again",  # whether sections go back to where they were committed
    "least_slope",  # of any fiber, in the tangent
    "stiffening",  # the share of a section's elastic stiffness that is added to its tangent
    "frozen",  # whether damping has stopped following the current tangent
    # Summed over the members, through the last correction: the work of the forces before it, of the
    # change that their tangent gave, and of the forces found. Then the work of sections' own steps,
    # which the kernel's matrix does not see, and the square of the largest step over its limit.
    *("before", "expected", "found", "unseen", "leap"),
    # The search along a step.
    *("reached", "low", "high", "halvings", "kept_work", "kept_before", "kept_expected"),
)
# Handed to a scalar rule's caller, and back.
ASKED = Layout("strain", "before", "stress", "slope", "low", "high", "heading")
# A block's deformations, on trial and as committed, and what its fibers make of them.
SUMS = {
    size: Layout(strains=size, committed=size, forces=size, expected=size, tangent=symmetric(size))
    for size in (1, 2, 3)
}
ASKED_AT = HEAD.size
SUMS_AT = ASKED_AT + ASKED.size
SCRATCH_AT = SUMS_AT + SUMS[3].size


class Kind(NamedTuple):
    """All that a member's code depends on.

    `geometry` is a key of `GEOMETRIES`, and `flexible` means force-based. `fibers` is the size of
    its blocks of fibers, or zero, and `singles` is whether it has blocks of one force.
    """

    geometry: str
    rows: int
    basic: int
    flexible: bool
    fibers: int
    singles: bool
    damped: bool
    turning_damping: bool


class Contents(NamedTuple):
    """The table's start, which the members' entries follow. A search along a correction has the
    first unknown's two places, the bytes to the next's, and room. The rest is `FROM_KERNEL`."""

    members: Any
    unknowns: Any
    displacement: Any
    change: Any
    unknown_size: Any
    direction: Any
    rate: Any
    next_rate: Any
    tolerance: Any
    tries: Any
    fresh: Any
    tried: Any
    work: Any
    share: Any


class MemberEntry(NamedTuple):
    trial: Any
    take: Any
    values: Any
    rows: Any
    blocks: Any  # those of fibers, and then the single ones
    fibers: Any
    singles: Any


class RowEntry(NamedTuple):
    """Places in the kernel's own tables. One more row than a member has takes its axial force."""

    strain: Any
    offset: Any
    memory: Any
    intercept: Any


class BlockEntry(NamedTuple):
    values: Any
    groups: Any
    count: Any


class GroupEntry(NamedTuple):
    """Fibers of one material. The last three count bytes in the array of scalar materials."""

    trial: Any
    commit: Any
    count: Any
    shapes: Any
    constants: Any
    states: Any
    materials: Any
    material_size: Any
    lane_size: Any


def basic_matrix(size: int) -> Any:
    """Of six basic forces, the torque stands alone."""
    return symmetric(size, 5)


@cache
def member_layout(kind: Kind) -> Layout:
    basic, rows = basic_matrix(kind.basic), symmetric(kind.rows)
    if kind.geometry == "straight":
        rows = basic
    fields = {
        # Of its elastic parts: their flexibility if it is force-based, and else their stiffness.
        # `loaded` is likewise the deformation or the force that loads along it give them.
        "constant": basic,
        "loaded": kind.basic,
        "units": kind.rows,  # turn the rows' forces into forces
        # On its rows: the last trial's force and tangent, and the line that the kernel was given.
        "resisting": kind.rows,
        "tangent": rows,
        "given_strains": kind.rows,
        "given": rows,
        "way": kind.rows,  # of the last correction
    }
    if kind.flexible:
        # As last linearized, and as it was before the last correction.
        fields |= dict.fromkeys(("deformations", "forces", "tried"), kind.basic)
        fields |= dict.fromkeys(("start", "start_forces", "lacking"), kind.basic)
        fields |= {"stiffness": basic, "start_stiffness": basic}
    if kind.damped:
        fields |= {"rayleigh": 3, "initial": basic, "damping": rows, "committed_damping": rows}
    if kind.geometry == "space":
        fields |= {"turns": np.arange(8).reshape(2, 4), "angles": np.arange(6).reshape(2, 3)}
    return Layout("length", "strongest", **fields)


@cache
def scratch_layout(basic: int) -> Layout:
    """Sums over one member's blocks, and the `change` in its forces that they follow."""
    vectors = dict.fromkeys(("vector", "missed", "change"), basic)
    numbers = "unbalance", "unseen", "found", "leap", "reach"
    return Layout(*numbers, matrix=basic_matrix(basic), **vectors)


@cache
def block_layout(size: int, basic: int, flexible: bool) -> Layout:
    """`shape` leads from basic forces to its own, or from basic deformations to its own."""
    shape = np.arange(basic)[None]
    if size > 1:
        shape = np.full((size, basic), NOWHERE)
        shape[0, 0] = 0
        for plane in range(1, size):
            shape[plane, 2 * plane - 1 : 2 * plane + 1] = 2 * plane - 1, 2 * plane
    vectors = ("strains", "committed", "start", "forces", "elastic", "soft")
    fields: dict[str, Any] = dict.fromkeys(vectors, size)
    if flexible:
        fields |= dict.fromkeys(("loaded", "units", "start_forces", "lacking"), size)
        fields |= dict.fromkeys(("flexibility", "start_flexibility"), symmetric(size))
    return Layout("weight", "reach", shape=shape, **fields)
