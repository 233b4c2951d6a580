"""One Newton iteration of a member's sections, and their commit.

A force-based member takes one for each of the kernel's, and carries what its sections leave
unbalanced into its forces (Neuenhofer and Filippou 1997).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.engines.members.algebra import congruent, inverse, larger
from sidesway.tasks.engines.members.code import WORD, Mask, call, repeat, where
from sidesway.tasks.engines.members.layout import (
    HEAD,
    SCRATCH_AT,
    SUMS,
    SUMS_AT,
    BlockEntry,
    GroupEntry,
    Kind,
    MemberEntry,
    block_layout,
    scratch_layout,
)
from sidesway.tasks.engines.members.memory import STRIDE, Record, entry

# A step goes far if it is more than this share of a section's deformation, and this many times
# that at which it would reach its largest force elastically.
_SHARE, _TIMES = 0.5, 30.0


class Call(NamedTuple):
    """What a member's code is called with."""

    code: Any
    values: Any
    table: Any
    materials: Any
    lanes: Any

    def record(self, layout: Any, place: Any) -> Record:
        offset = WORD(STRIDE * place) if isinstance(place, int) else place
        return Record(self.code, layout, self.code.add(self.values, offset))

    def entry(self, kind: Any, place: Any, index: Any = None) -> Any:
        return entry(self.code, kind, self.code.add(self.table, place), index)


def moved(head: Record, state: Record, name: str, newton: Any, start: Any) -> Any:
    """Move a field as the head says, and give the step that it lies along."""
    fresh = head.fresh > 0
    state.step = step = where(fresh, newton, state.step)
    onward = getattr(state, name) + step * where(fresh, 1.0, head.stride)
    setattr(state, name, where(head.again > 0, start, onward))
    return step


def iterate(called: Call, kind: Kind, member: MemberEntry, basic: Any) -> None:
    """Add each block to the scratch sums. `basic` are the member's forces, or its deformations."""
    head, total = called.record(HEAD, 0), called.record(scratch_layout(kind.basic), SCRATCH_AT)

    def one(block: Record, fibers: Callable[[str], Record]) -> None:
        forces, weight = block.forces, block.weight
        if kind.flexible:
            change = block.shape @ basic + block.loaded - forces
            newton = block.matrix @ change
        else:
            newton = block.shape @ basic - block.strains
            change = block.matrix @ newton
        start = _measure(block, block.strains)
        step = moved(head, block, "strains", newton, block.committed)
        head.before += weight * (forces @ step)
        head.expected += weight * (change @ step)
        block.forces = forces + change
        sums = fibers("trial")
        found, weight = sums.forces, block.weight
        misfit = (found - block.forces) * block.units
        tangent = sums.tangent + np.diag(block.elastic * head.stiffening)
        block.forces = found
        head.found += weight * (found @ block.step)
        total.leap += _measure(block, block.step)
        total.reach += _SHARE**2 * start + larger(block.reach, _reach(block))
        if kind.flexible:
            block.matrix = matrix = inverse(tangent)
            own = block.strains + matrix @ (block.shape @ basic + block.loaded - found)
            total.unbalance += misfit @ misfit
        else:
            block.matrix = matrix = tangent
            own = found + matrix @ (block.shape @ basic - block.strains)
        total.vector += (own * weight) @ block.shape
        total.matrix += congruent(matrix * weight, block.shape)

    _each(called, kind, member, one)


def commit(called: Call, kind: Kind, member: MemberEntry) -> None:
    def one(block: Record, fibers: Callable[[str], Record]) -> None:
        fibers("commit")
        lanes = Mask.of(called.code, called.lanes)
        block.committed = where(lanes, block.strains, block.committed)
        block.reach = where(lanes, larger(block.reach, _reach(block)), block.reach)

    _each(called, kind, member, one)


def _measure(block: Record, strains: Any) -> Any:
    """Twice their elastic energy."""
    return abs(block.weight) * ((strains * block.elastic) @ strains)


def _reach(block: Record) -> Any:
    return _TIMES**2 * _measure(block, block.forces * block.soft)


def _each(called: Call, kind: Kind, member: MemberEntry, work: Callable[..., None]) -> None:
    code = called.code

    def blocks(size: int, first: Any, count: Any) -> None:
        def one(index: Any) -> None:
            listed = called.entry(BlockEntry, member.blocks, code.add(first, index))
            block = called.record(block_layout(size, kind.basic), listed.values)
            work(block, lambda action: _fibers(called, listed, block, size, action))

        repeat(code, count, one)

    if kind.fibers:
        blocks(kind.fibers, WORD(0), member.fibers)
    if kind.singles:
        blocks(1, member.fibers, member.singles)


def _fibers(called: Call, listed: BlockEntry, block: Record, size: int, action: str) -> Record:
    """Call each group's trial or commit, and give their sums."""
    code, sums = called.code, called.record(SUMS[size], SUMS_AT)
    sums.strains, sums.committed = block.strains, block.committed
    if action == "trial":
        sums.forces = sums.tangent = 0.0

    def one(index: Any) -> None:
        place = code.add(listed.groups, code.mul(index, WORD(8 * len(GroupEntry._fields))))
        function = getattr(called.entry(GroupEntry, place), action)
        group = code.add(called.table, place)
        call(code, function, called.values, called.materials, called.lanes, group)

    repeat(code, listed.count, one)
    return sums
