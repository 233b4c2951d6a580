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
from sidesway.tasks.engines.members.blocks import Call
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
    geometry = member.geometry()
    basic, stiffness = _resist(member, geometry.deformations, total)
    store(code, member.place(kind.rows, "intercept"), basic[0])
    own.resisting = forces = geometry.forces(basic)
    own.tangent = tangent = geometry.tangent(stiffness, basic)
    strains, size = member.rows("strain"), _square(forces * own.units)
    if kind.damped:
        own.damping = where(head.frozen > 0, own.damping, _damping(member, geometry, tangent))
        speeds = strains * head.rate - member.rows("memory")
        forces = forces + (own.damping + own.committed_damping) @ speeds
    expected = member.rows("intercept") + own.given @ (
        strains - member.rows("offset") - own.given_strains
    )
    misfit = _square((forces - expected) * own.units) + total.unbalance
    rounding = _square(np.diagonal(tangent) * strains * own.units)
    allowed = _MISFIT**2 * larger(own.strongest, size) + _ROUNDING**2 * rounding
    unsettled = member.lanes & ~(misfit <= allowed + _square(array(head.tolerance * _IDLE)))
    if kind.fibers or kind.singles:
        leaping = unsettled & (total.reach > 0)
        head.leap = where(leaping, larger(head.leap, total.leap / total.reach), head.leap)
    return unsettled.bits()


def _resist(member: _Member, deformations: Any, total: Record) -> tuple[Any, Any]:
    """The basic forces and their tangent."""
    kind, own, head = member.kind, member.own, member.head
    total.unbalance = 0.0
    if not (kind.fibers or kind.singles or kind.flexible):
        return own.constant @ deformations + own.loaded, own.constant
    step = deformations - own.deformations
    change = own.stiffness @ step
    given = own.forces + change if kind.flexible else deformations
    if kind.flexible:
        given = where(head.again > 0, 0.0, given)
        tried = blocks.moved(head, own, "tried", given - own.tried, 0.0)
        head.unseen += tried @ own.constant @ tried - step @ change
    else:
        head.unseen += step @ own.constant @ step - step @ change
    total.leap = total.reach = 0.0
    total.matrix, total.vector = own.constant, own.constant @ given + own.loaded
    blocks.iterate(member.called, kind, member.listed, given)
    basic, stiffness = total.vector, total.matrix
    if kind.flexible:
        stiffness = inverse(stiffness)
        basic = given + stiffness @ (deformations - basic)
    own.deformations, own.forces, own.stiffness = deformations, basic, stiffness
    return basic, stiffness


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
            kept = own.tangent * own.rayleigh[2]
            own.committed_damping = where(done, kept, own.committed_damping)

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
