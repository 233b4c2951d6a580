"""The backbone and the cyclic deterioration of Ibarra, Medina and Krawinkler (2005).

A hinge has two sides, each in magnitudes. A step is worked out in a mirror in which the strain
grows: `ahead` is the side that it moves toward, and `behind` is the other.

A side's backbone is elastic up to its `strength`, hardens up to its `cap`, and softens down to its
residual. Deterioration lowers the hardening line, and moves the softening line toward the origin by
its `intercept` on the stress axis. The cap is where the two then meet.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.rules import Piece, between, point, reporting, toward

# OpenSees takes strains, and stresses, that are this close for the same, whatever their units.
CLOSE = 1e-10

# `excursion` and `total` are energies, and `floor` is the slope at the residual.
ROW_FIELDS = ("stiffness", "floor", "unloading", "heading", "yielded", "excursion", "total")
# One way to deteriorate. It is off if it has no capacity.
MODE = np.dtype([("capacity", "f8"), ("exponent", "f8")])


class Line(NamedTuple):
    """In the mirror: the stress, its slope, and the strain up to which both hold."""

    stress: float
    slope: float
    end: float


def side_layout(*own: str) -> np.dtype:
    """`residual` is a ratio to the first `yield_stress`, and `peak` the farthest strain so far.

    `rate` is D, in the hinges that have it.
    """
    fixed = ("yield_stress", "residual", "ultimate", "rate")
    changing = ("strength", "hardening", "softening", "intercept", "cap", "peak")
    return np.dtype([(name, "f8") for name in (*fixed, *changing, *own)])


def start_side(
    side: Any, stiffness: float, strength: float, hardening: float, cap: float, softening: float
) -> None:
    if not cap >= strength / stiffness:
        raise UnsupportedError("its cap before its yield point")
    if not softening < min(hardening, 0) or not hardening < stiffness:
        raise UnsupportedError("its slopes, which do not fall from elastic to softening")
    side["yield_stress"] = side["strength"] = strength
    side["hardening"], side["softening"], side["cap"] = hardening, softening, cap
    side["peak"], side["ultimate"] = strength / stiffness, math.inf
    side["intercept"] = strength + hardening * (cap - side["peak"]) - softening * cap


def start_mode(mode: Any, capacity: float, exponent: float) -> None:
    if capacity < 0:
        raise UnsupportedError("its negative energy capacity")
    # An excursion's energy can be below zero, and OpenSees' fractional power of that is NaN.
    if capacity and (exponent < 1 or exponent % 1):
        raise UnsupportedError(f"its deterioration exponent {exponent:g}, which is not 1, 2, ...")
    mode["capacity"], mode["exponent"] = capacity, exponent


@inline
def facing(row: Row, heading: float) -> tuple[Row, Row]:
    """The sides ahead and behind."""
    if heading > 0:
        return row.positive, row.negative
    return row.negative, row.positive


@called
def on_curve(
    side: Row, stiffness: float, hardening: float, softening: float, floor: float, strain: float
) -> Line:
    """A side's backbone with these slopes, and a slope of `floor` at the residual."""
    cap, yield_strain = side.cap, side.strength / stiffness
    # With all its strength gone, a side keeps its residual only in the materials that have a floor.
    if yield_strain < cap or (yield_strain == cap and floor > 0):
        top = side.strength + hardening * (cap - yield_strain)
        residual = side.residual * side.yield_stress
    else:
        top = stiffness * cap
        residual = side.residual * top
    bottom = cap + (residual - top) / softening
    if strain < 0:
        return Line(0.0, floor, 0.0)
    if strain >= side.ultimate:
        return Line(0.0, floor, -math.inf)
    if strain <= min(yield_strain, cap):
        return Line(stiffness * strain, stiffness, min(yield_strain, cap))
    if strain <= cap:
        return Line(side.strength + hardening * (strain - yield_strain), hardening, cap)
    if strain <= bottom:
        return Line(top + softening * (strain - cap), softening, bottom)
    return Line(residual + floor * strain, floor, math.inf)


@inline
def on_backbone(row: Row, side: Row, strain: float) -> Line:
    return on_curve(side, row.stiffness, side.hardening, side.softening, row.floor, strain)


@inline
def on_either_backbone(row: Row, ahead: Row, behind: Row, strain: float) -> Line:
    """With no promise."""
    if strain > 0:
        line = on_backbone(row, ahead, strain)
        return Line(line.stress, line.slope, -math.inf)
    line = on_backbone(row, behind, -strain)
    return Line(-line.stress, line.slope, -math.inf)


@inline
def until(line: Line, end: float) -> Line:
    return Line(line.stress, line.slope, min(line.end, end))


@inline
def unbroken(line: Line, side: Row) -> Line:
    """A hinge breaks at its ultimate strain, so a promise ends just short of that."""
    return until(line, side.ultimate * (1 - 1e-15))


@inline
def lower(elastic: Line, bound: Line, strain: float) -> Line:
    """The elastic line from the last point, until it meets a bound."""
    closing = elastic.slope - bound.slope
    if elastic.stress < bound.stress + CLOSE:
        gap = bound.stress - elastic.stress
        meeting = strain + gap / closing if closing > 0 else math.inf
        return Line(min(elastic.stress, bound.stress), elastic.slope, min(meeting, bound.end))
    return bound if closing > 0 else until(bound, -math.inf)


@inline
def cap_between(side: Row, stiffness: float, hardening: float, softening: float) -> float:
    """Where the softening line meets the hardening line, or the elastic one if that is farther."""
    offset = side.strength - hardening * side.strength / stiffness
    return float(
        max(
            side.intercept / (stiffness - softening),
            (side.intercept - offset) / (hardening - softening),
        )
    )


@called
def loss(mode: Row, excursion: float, total: float) -> float:
    """β = (E_i / (E_t - ΣE_j))^c, with no bounds."""
    if mode.capacity == 0:
        return 0.0
    ratio: float = excursion / (mode.capacity - total)
    return ratio if mode.exponent == 1 else math.pow(ratio, mode.exponent)


@inline
def bounded_loss(mode: Row, excursion: float, total: float) -> float:
    """All is lost if β reaches 1, or -1."""
    lost = loss(mode, excursion, total)
    return lost if abs(lost) < 1 else 1.0


@inline
def exhausted(mode: Row, total: float) -> bool:
    return bool(mode.capacity != 0 and total >= mode.capacity)


@inline
def absorb(row: Row, strain: float, stress: float) -> None:
    """Add a step's work to the energy of this excursion, and to the total."""
    work = 0.5 * (stress + row.stress) * (strain - row.strain)
    row.excursion += work
    row.total += work


@inline
def is_unyielded(row: Row, strain: float) -> bool:
    """Whether the hinge has never left its first elastic range, and does not now."""
    return bool(not row.yielded and -row.negative.peak < strain < row.positive.peak)


@inline
def unyielded(row: Row, strain: float) -> Piece:
    stress = row.stiffness * strain
    row.excursion = row.total = 0.5 * stress * strain
    if strain != row.strain:
        row.heading = math.copysign(1.0, strain - row.strain)
    return between(stress, row.stiffness, -row.negative.peak, row.positive.peak)


@inline
def unmirrored(line: Line, heading: float, strain: float, tangent: float) -> Piece:
    """The promise stops at zero stress, since the step that passes it ends an excursion."""
    end = line.end
    if line.stress * line.slope < 0:
        end = min(end, heading * strain - line.stress / line.slope)
    if end > heading * strain:
        return reporting(toward(heading * line.stress, line.slope, heading, heading * end), tangent)
    return reporting(point(heading * line.stress, line.slope), tangent)
