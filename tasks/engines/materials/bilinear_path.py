"""The bilinear path of Ibarra, Medina and Krawinkler (2005), in the mirror of `ibarra`.

Past a side's peak, the hinge is on its backbone. Within it, the hinge is elastic up to the point
where it will `rejoin` the hardening line, and then follows that and the softening line.

Two marks change this, and each is lifted once the strain is back inside the point where the side's
softening line comes down to its residual. A side is `flat` after a step with a level tangent on it,
and then reloads no higher than its last `turn` at a peak. It is `spent` once its peak is on the
residual, and then reloads to that.
"""

import math
from typing import NamedTuple

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.materials import ibarra
from sidesway.tasks.engines.materials.ibarra import CLOSE, Line, lower, until
from sidesway.tasks.engines.materials.modified_imk import FLOOR

SIDE_FIELDS = (
    "first_softening",
    "rejoin_strain",
    "rejoin_stress",
    # Whether something other than the hardening and softening lines has placed that point.
    "displaced",
    "turn_strain",
    "turn_stress",
    "flat",
    # Up to this strain, a flat side still hardens.
    "flat_from",
    "spent",
    # Past this strain on a spent side, the way back carries no stress.
    "slack",
)


class Branch(NamedTuple):
    """A line, and the tangent that OpenSees reports on it."""

    line: Line
    tangent: float


@inline
def _along(line: Line) -> Branch:
    return Branch(line, line.slope)


@inline
def _level(stress: float, end: float) -> Branch:
    return Branch(Line(stress, 0.0, end), FLOOR)


@inline
def _residual(side: Row) -> float:
    return float(side.residual * side.yield_stress)


@inline
def _cap_stress(side: Row) -> float:
    return float(side.intercept + side.first_softening * side.cap)


@inline
def _meeting(first: float, slope: float, second: float, other_slope: float) -> float:
    """The strain where two lines meet, each given by its stress at zero strain and its slope."""
    return (second - first) / (slope - other_slope)


@inline
def _hardening_offset(row: Row, side: Row) -> float:
    return float(side.strength - side.hardening * side.strength / row.stiffness)


@inline
def marked_from(side: Row) -> float:
    """The strain inside which a side's marks are lifted."""
    return float((_residual(side) - side.intercept) / side.softening)


@inline
def slack_from(row: Row, other: Row) -> float:
    """The strain on one side where the other's hardening line comes to zero stress."""
    return float(_hardening_offset(row, other) / other.hardening)


@called
def aim(row: Row, side: Row, strain: float, stress: float) -> None:
    """Find where the elastic line from this point will rejoin a side."""
    start, top = stress - row.unloading * strain, _cap_stress(side)
    offset = _hardening_offset(row, side)
    if side.cap <= side.strength / row.stiffness:
        offset = top - side.hardening * side.cap
    hardening = _meeting(start, row.unloading, offset, side.hardening)
    softening = _meeting(start, row.unloading, side.intercept, side.softening)
    on_lines = rejoin = min(hardening, softening)
    side.rejoin_stress = min(
        offset + side.hardening * hardening, side.intercept + side.softening * softening
    )
    if side.flat and side.turn_stress == 0:
        side.flat_from = _meeting(0.0, 0.0, _hardening_offset(row, side), side.hardening)
        if side.rejoin_stress > 0:
            rejoin, side.rejoin_stress = -start / row.unloading, 0.0
    # Here alone, the residual is a ratio to the present strength.
    lowest = side.residual * side.strength
    bottom = side.cap + (lowest - top) / side.softening
    if rejoin > bottom:
        # It rises ever so slightly, which decides the sign of a residual of zero.
        rejoin = _meeting(start, row.unloading, lowest - CLOSE * bottom, CLOSE)
        side.rejoin_stress = lowest + CLOSE * (rejoin - bottom)
    side.rejoin_strain, side.displaced = rejoin, rejoin != on_lines


@called
def branch_at(row: Row, heading: float, strain: float) -> Branch:
    """Move on to a strain, in the mirror."""
    ahead, behind = ibarra.facing(row, heading)
    stress = heading * row.stress + row.unloading * (strain - heading * row.strain)
    elastic = Line(stress, row.unloading, math.inf)
    on_residual = ahead.spent and (
        behind.spent or (strain > ahead.rejoin_strain and not row.broken)
    )
    if on_residual and strain < ahead.ultimate:
        return _level(_residual(ahead), math.inf)
    if row.broken or strain >= ahead.ultimate:
        # At θu on its residual, a hinge loses its stress only until it comes back.
        row.settled, row.broken = 1.0, row.broken if on_residual else 1.0
        return _level(CLOSE, math.inf)
    if ahead.spent:
        return _along(until(elastic, ahead.rejoin_strain))
    if behind.spent and -strain > behind.slack:
        return _level(0.0, -behind.slack)
    if strain > ahead.peak:
        return _along(_push(row, ahead, behind, strain))
    if abs(ahead.rejoin_strain) <= CLOSE:
        return _along(ibarra.on_either_backbone(row, ahead, behind, strain))
    if ahead.flat:
        line, tangent = _reload_flat(ahead, behind, elastic, heading, strain)
    else:
        line, tangent = _reload(row, ahead, elastic, heading, strain)
    return Branch(until(line, ahead.peak), tangent)


@inline
def _push(row: Row, ahead: Row, behind: Row, strain: float) -> Line:
    """On the backbone. A side is spent, too, where the other's hardening line passes above it."""
    ahead.peak = strain
    line = ibarra.on_backbone(row, ahead, strain)
    offset = -_hardening_offset(row, behind)
    overtaken = max(
        _meeting(offset, behind.hardening, ahead.intercept, ahead.softening),
        _meeting(offset, behind.hardening, 0.0, CLOSE) if behind.hardening else -math.inf,
    )
    if strain > overtaken or line.slope == FLOOR:
        ahead.spent = 1.0
    return until(line, overtaken) if strain <= overtaken else line


@inline
def _hardening(side: Row, strain: float, end: float) -> Line:
    stress = side.rejoin_stress + side.hardening * (strain - side.rejoin_strain)
    return Line(stress, side.hardening, end)


@inline
def _reload_flat(ahead: Row, behind: Row, elastic: Line, heading: float, strain: float) -> Branch:
    if strain <= ahead.rejoin_strain:
        return _along(until(elastic, ahead.rejoin_strain))
    if strain <= ahead.flat_from and (behind.spent or not ahead.displaced):
        return _along(lower(elastic, _hardening(ahead, strain, ahead.flat_from), strain))
    line = lower(elastic, Line(ahead.turn_stress, 0.0, math.inf), strain)
    return Branch(line, line.slope if line.slope or heading > 0 else FLOOR)


@inline
def _reload(row: Row, side: Row, elastic: Line, heading: float, strain: float) -> Branch:
    """A side is `brittle` if its cap has come down to the elastic line."""
    brittle = side.cap <= side.strength / row.stiffness
    intercept = _cap_stress(side) - side.softening * side.cap
    room = intercept + side.softening * side.rejoin_strain - side.rejoin_stress
    corner = side.rejoin_strain + room / (side.hardening - side.softening)
    if brittle:
        corner = max(corner, side.rejoin_strain + room / (row.unloading - side.softening))
    cap = corner if brittle else side.cap
    softening = Line(intercept + side.softening * strain, side.softening, math.inf)
    if strain <= min(corner, side.rejoin_strain):
        branch = _along(until(elastic, min(corner, side.rejoin_strain)))
    elif strain <= cap and strain > corner:
        # No line covers this stretch, and OpenSees leaves the tangent as it was.
        branch = Branch(Line(0.0, 0.0, -math.inf), row.tangent)
    else:
        bound = softening if strain > cap else _hardening(side, strain, min(corner, cap))
        line = lower(elastic, bound, strain)
        branch = Branch(line, bound.slope if brittle and heading > 0 else line.slope)
        if (
            strain > cap
            and branch.tangent != row.unloading
            and line.stress * heading * row.stress < 0
        ):
            ibarra.facing(row, row.stress)[0].spent = row.broken = 1.0
            return _level(0.0 if brittle else heading * CLOSE, -math.inf)
    if brittle:
        return branch
    bottom = (_residual(side) - intercept) / side.softening
    if strain > bottom:
        return Branch(Line(_residual(side), 0.0, -intercept / side.softening), -FLOOR)
    return Branch(until(branch.line, bottom), branch.tangent)
