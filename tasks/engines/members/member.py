"""A member's two parts in each of the kernel's passes, compiled for each kind of member.

Its trial finds its forces, and gives the lanes in which they are not those that the last solution
took them for. Its take commits the lanes that are done, and hands the kernel a force on each row
and a tangent.
"""

from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from sidesway.tasks.engines.members import blocks
from sidesway.tasks.engines.members.algebra import array, inverse, larger
from sidesway.tasks.engines.members.blocks import Call, kept
from sidesway.tasks.engines.members.code import WORD, Mask, compiled, when, where
from sidesway.tasks.engines.members.geometry import GEOMETRIES, Straight
from sidesway.tasks.engines.members.layout import (
    HEAD,
    SCRATCH_AT,
    Contents,
    Kind,
    MemberEntry,
    RowEntry,
    member_layout,
    scratch_layout,
)
from sidesway.tasks.engines.members.memory import Record, load, store

# Of the largest force that a member has carried, of the run's tolerance, and of its elastic force.
_MISFIT, _IDLE, _ROUNDING = 1e-5, 1e-2, 1e-13


class _Member:
    def __init__(self, kind: Kind, code: Any, *arguments: Any) -> None:
        self.kind, self.called = kind, Call(code, *arguments[:-1])
        self.listed = self.called.entry(MemberEntry, arguments[-1])
        self.head, self.lanes = self.called.record(HEAD, 0), Mask.of(code, self.called.lanes)
        self.own = self.called.record(member_layout(kind), self.listed.values)

    def place(self, row: int, field: str) -> Any:
        called = self.called
        listed = called.entry(RowEntry, self.listed.rows, WORD(row))
        return called.code.add(called.values, getattr(listed, field))

    def rows(self, field: str) -> Any:
        return array(*(load(self.called.code, self.place(i, field)) for i in range(self.kind.rows)))

    def geometry(self) -> Straight:
        return GEOMETRIES[self.kind.geometry](self.own, self.rows("strain"))


def _trial(kind: Kind, *arguments: Any) -> Any:
    member = _Member(kind, *arguments)
    own, head, code = member.own, member.head, member.called.code
    total = member.called.record(scratch_layout(kind.basic), SCRATCH_AT)
    moved = member.rows("strain") - member.rows("offset") - own.given_strains
    way = kept(head, own, "way", moved)
    head.before += own.resisting @ way
    head.expected += way @ own.tangent @ way
    total.unbalance = total.leap = total.reach = 0.0
    geometry, resist = member.geometry(), _forced if kind.flexible else _displaced
    basic, stiffness, working = resist(member, geometry.deformations, total)
    head.found += geometry.forces(working) @ own.way
    store(code, member.place(kind.rows, "intercept"), basic[0])
    own.resisting = forces = geometry.forces(basic)
    # Compression and shear may leave no stiffness, and a relaxed step goes without them.
    taut = np.zeros(kind.basic, object)
    taut[0] = larger(basic[0], 0.0)
    own.tangent = tangent = geometry.tangent(stiffness, where(head.tried < 0, taut, basic))
    strains, size = member.rows("strain"), _square(forces * own.units)
    if kind.damped:
        own.damping = where(head.frozen > 0, own.damping, _damping(member, geometry, tangent))
        speeds = strains * head.rate - member.rows("memory")
        forces = forces + (own.damping + own.committed_damping) @ speeds
    expected = member.rows("intercept") + own.given @ moved
    misfit = _square((forces - expected) * own.units) + total.unbalance
    rounding = _square(np.diagonal(tangent) * strains * own.units)
    allowed = _MISFIT**2 * larger(own.strongest, size) + _ROUNDING**2 * rounding
    unsettled = member.lanes & ~(misfit <= allowed + _square(array(head.tolerance * _IDLE)))
    if kind.fibers or kind.singles:
        leaping = unsettled & (total.reach > 0)
        head.leap = where(leaping, larger(head.leap, total.leap / total.reach), head.leap)
    return unsettled.bits()


def _displaced(member: _Member, deformations: Any, total: Record) -> tuple[Any, Any, Any]:
    """The basic forces, their tangent, and the forces that do work along the last correction."""
    own = member.own
    total.matrix, total.vector = own.constant, own.constant @ deformations + own.loaded
    blocks.displace(member.called, member.kind, member.listed, deformations)
    return total.vector, total.matrix, total.vector


def _forced(member: _Member, deformations: Any, total: Record) -> tuple[Any, Any, Any]:
    """The same. `tried` are the forces in its elastic parts."""
    own, head = member.own, member.head
    start = kept(head, own, "start_forces", own.forces)
    lacking = kept(head, own, "lacking", start - own.tried)
    moved = deformations - kept(head, own, "start", own.deformations)
    total.change = change = kept(head, own, "start_stiffness", own.stiffness) @ moved
    own.tried = tried = where(head.again > 0, 0.0, start + change - lacking * (1 - head.share))
    total.unseen, total.found, total.missed = lacking @ own.constant @ lacking, 0.0, 0.0
    total.matrix, total.vector = own.constant, own.constant @ tried + own.loaded
    own.deformations = deformations
    blocks.force(member.called, member.kind, member.listed, own)
    head.unseen, head.found = head.unseen + total.unseen, head.found + total.found
    own.stiffness = stiffness = inverse(total.matrix)
    own.forces = basic = own.tried + stiffness @ (own.deformations - total.vector)
    return basic, stiffness, own.start_forces + total.change + own.start_stiffness @ total.missed


def _damping(member: _Member, geometry: Straight, tangent: Any) -> Any:
    """Rayleigh's, on the current and the initial stiffness."""
    own, kind = member.own, member.kind
    if not kind.turning_damping:
        turns = array(*[[1.0, 0.0, 0.0, 0.0]] * 2)
        rest = SimpleNamespace(length=1.0, angles=np.zeros((2, 3), object), turns=turns)
        geometry = GEOMETRIES[kind.geometry](rest, np.zeros(kind.rows, object))
        # That was of unit length, and a chord turns by its sway over its length.
        swaying = range(1, {"plane": 2, "space": 3}.get(kind.geometry, 1))
        geometry.jacobian[:, swaying] *= 1 / own.length
    current, initial, _ = own.rayleigh
    return tangent * current + geometry.tangent(own.initial * initial, np.zeros(kind.basic, object))


def _take(kind: Kind, *arguments: Any) -> None:
    member = _Member(kind, *arguments)
    own, rate, done = member.own, member.head.rate, member.lanes

    place = member.called.entry(Contents, WORD(0)).next_rate
    next_rate = load(member.called.code, member.called.code.add(member.called.values, place))

    def commit() -> None:
        blocks.commit(member.called, kind, member.listed)
        member.geometry().commit(done)
        size = _square(own.resisting * own.units)
        own.strongest = where(done, larger(own.strongest, size), own.strongest)
        if kind.damped:
            now = own.tangent * own.rayleigh[2]
            own.committed_damping = where(done, now, own.committed_damping)

    when(done, commit)
    strains, forces, tangent = member.rows("strain"), own.resisting, own.tangent
    if kind.damped:
        speeds = strains * rate - member.rows("memory")
        damping = own.damping + own.committed_damping
        # By the trapezoidal rule, a new step starts with the last one's speed turned over.
        forces, tangent = (
            forces + damping @ where(done, -speeds, speeds),
            tangent + damping * next_rate,
        )
    own.given_strains, own.given = strains - member.rows("offset"), tangent
    for row, force in enumerate(forces):
        store(member.called.code, member.place(row, "intercept"), force)


def _square(vector: Any) -> Any:
    return vector @ vector


@cache
def addresses(kind: Kind) -> tuple[int, int]:
    return compiled(partial(_trial, kind), 5), compiled(partial(_take, kind), 5)
