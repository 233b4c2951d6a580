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


def kept(head: Record, record: Record, name: str, value: Any) -> Any:
    """A field that takes this value with each fresh solution, and keeps it through a search."""
    setattr(record, name, found := where(head.fresh > 0, value, getattr(record, name)))
    return found


def displace(called: Call, kind: Kind, member: MemberEntry, deformations: Any) -> None:
    """Add the blocks of a displacement-based member to the scratch sums."""
    head, total = called.record(HEAD, 0), called.record(scratch_layout(kind.basic), SCRATCH_AT)

    def one(block: Record, fibers: Callable[[str], Record]) -> None:
        kept(head, block, "start", block.strains)
        block.strains = block.shape @ deformations
        tangent = _tried(head, total, block, fibers("trial"))
        total.vector += (block.forces * block.weight) @ block.shape
        total.matrix += congruent(tangent * block.weight, block.shape)

    _each(called, kind, member, one)


def force(called: Call, kind: Kind, member: MemberEntry, own: Record) -> None:
    """Add the blocks of a force-based member to the scratch sums.

    Each takes its share of the step that would balance it, and goes on by the flexibility that it
    had there, as far as the member's forces have since changed.
    """
    head, total = called.record(HEAD, 0), called.record(scratch_layout(kind.basic), SCRATCH_AT)

    def one(block: Record, fibers: Callable[[str], Record]) -> None:
        start = kept(head, block, "start", block.strains)
        flexibility = kept(head, block, "start_flexibility", block.flexibility)
        forces = kept(head, block, "start_forces", block.forces)
        lacking = kept(
            head, block, "lacking", block.shape @ own.start_forces + block.loaded - forces
        )
        change = lacking * head.share + block.shape @ total.change
        block.strains = where(head.again > 0, block.committed, start + flexibility @ change)
        total.unseen += block.weight * (lacking @ flexibility @ lacking)
        spare = called.record(SUMS[len(start)], SUMS_AT)
        spare.expected = forces + change
        tangent = _tried(head, total, block, fibers("trial"))
        misfit, weight = block.forces - spare.expected, block.weight
        missed = block.start_flexibility @ misfit * weight
        total.unbalance += (misfit * block.units) @ (misfit * block.units)
        total.found += missed @ block.lacking
        total.missed += missed @ block.shape
        block.flexibility = flexibility = inverse(tangent)
        balanced = flexibility @ (block.shape @ own.tried + block.loaded - block.forces)
        total.vector += ((block.strains + balanced) * weight) @ block.shape
        total.matrix += congruent(flexibility * weight, block.shape)

    _each(called, kind, member, one)


def _tried(head: Record, total: Record, block: Record, sums: Record) -> Any:
    """Take the fibers' forces, note how far the block has gone, and give its tangent."""
    block.forces = sums.forces
    total.leap += _measure(block, block.strains - block.start)
    total.reach += _SHARE**2 * _measure(block, block.start) + larger(block.reach, _reach(block))
    return sums.tangent + np.diag(block.elastic * head.stiffening)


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
            block = called.record(block_layout(size, kind.basic, kind.flexible), listed.values)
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
