"""Clough: the peak-oriented hinge of Ibarra, Medina and Krawinkler (2005), as Haselton used it.

    K My+ My- hardening residual softening cap+ cap- λs λk λa λc cs ck ca cc

Slopes are ratios to K, caps are total strains, and a mode's capacity is λ My θy of the positive
side. A step that takes the stress through zero, from a side that has yielded, ends an excursion.
The side ahead then loses strength and hardening (s), its softening line moves in (c), and its peak
moves out (a). No loss is more than all, but one can be negative: with an odd exponent, a hinge that
has spent its capacity gains strength, as it does in OpenSees.

Only the Tcl program has this material.
"""

import math
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, point
from sidesway.tasks.engines.materials import ibarra, peak_oriented
from sidesway.tasks.engines.materials.factors import Backbone, scaled_backbone
from sidesway.tasks.engines.materials.material import (
    Arguments,
    Factors,
    Material,
    Scaled,
    layout,
    numbers,
)

_LAYOUT = layout(
    *ibarra.ROW_FIELDS,
    *((mode, ibarra.MODE) for mode in ("basic", "accelerated", "capping")),
    ("positive", peak_oriented.SIDE),
    ("negative", peak_oriented.SIDE),
)


def start(row: Any, arguments: Arguments) -> None:
    given = numbers(arguments, 16)
    stiffness, positive, negative, hardening, residual, softening = given[:6]
    if min(stiffness, positive, -negative) <= 0 or not 0 <= residual <= 1:
        raise UnsupportedError("its stiffness, strengths or residual, which are out of range")
    # In OpenSees, the sign of a rounding error decides whether an elastic cycle costs stiffness.
    if given[9]:
        raise UnsupportedError("its deterioration of unloading stiffness")
    row["tangent"] = row["stiffness"] = row["unloading"] = stiffness
    for side, strength, cap in (
        ("positive", positive, given[6]),
        ("negative", -negative, -given[7]),
    ):
        ibarra.start_side(
            row[side], stiffness, strength, hardening * stiffness, cap, softening * stiffness
        )
        row[side]["residual"] = residual
    for mode, place in (("basic", 8), ("accelerated", 10), ("capping", 11)):
        ibarra.start_mode(row[mode], given[place] * positive**2 / stiffness, given[place + 4])


@rule
def follow(row: Row, strain: float) -> Piece:
    if ibarra.is_unyielded(row, strain):
        return ibarra.unyielded(row, strain)
    if strain == row.strain:
        return point(row.stress, row.tangent)
    heading = math.copysign(1.0, strain - row.strain)
    line = peak_oriented.advance(row, heading, heading * strain)
    ibarra.absorb(row, strain, heading * line.stress)
    if heading * line.stress * row.stress < 0:
        left, _ = ibarra.facing(row, row.stress)
        if left.peak > left.yield_stress / row.stiffness:
            _deteriorate(row, ibarra.facing(row, heading)[0])
            line = ibarra.until(line, -math.inf)
    return ibarra.unmirrored(line, heading, strain, line.slope)


@inline
def _deteriorate(row: Row, side: Row) -> None:
    kept = 1 - min(ibarra.loss(row.basic, row.excursion, row.total), 1.0)
    side.strength *= kept
    side.hardening *= kept
    side.intercept *= 1 - min(ibarra.loss(row.capping, row.excursion, row.total), 1.0)
    side.peak *= 1 + min(ibarra.loss(row.accelerated, row.excursion, row.total), 1.0)
    side.cap = ibarra.cap_between(side, row.stiffness, side.hardening, side.softening)
    row.excursion = 0.0


def _backbones(given: list[float]) -> list[Backbone]:
    """Positive, then negative."""
    stiffness, hardening, softening = given[0], given[3] * given[0], given[5] * given[0]
    backbones = []
    for strength, cap in ((given[1], given[6]), (-given[2], -given[7])):
        plastic = cap - strength / stiffness
        top = strength + hardening * plastic
        backbones.append(Backbone(stiffness, strength, top / strength, plastic, -top / softening))
    return backbones


def scaled(arguments: Arguments, factors: Factors) -> Scaled:
    """Both sides have the same slopes, which the positive one sets."""
    given = numbers(arguments, 16)
    own, other = _backbones(given)
    new, clipped = scaled_backbone(own, factors)
    top = new.capping_ratio * new.yield_moment
    hardening, stretch = given[3], factors.plastic_rotation
    if own.plastic_rotation:
        stretch = new.plastic_rotation / own.plastic_rotation
    if new.plastic_rotation:
        hardening = (top - new.yield_moment) / new.plastic_rotation / new.stiffness
    negative = other.yield_moment * factors.yield_moment
    changed = [
        new.stiffness,
        new.yield_moment,
        -negative,
        hardening,
        given[4],
        -top / new.post_capping_rotation / new.stiffness,
        new.yield_moment / new.stiffness + new.plastic_rotation,
        -negative / new.stiffness - other.plastic_rotation * stretch,
        *(capacity * factors.energy for capacity in given[8:12]),
        *given[12:],
    ]
    return Scaled(changed, clipped)


def stand_in(arguments: Arguments) -> tuple[str, list[Any]]:
    """Hysteretic, through the yield point, the cap and the start of the residual."""
    given = numbers(arguments, 16)
    corners: list[float] = []
    for sign, side in zip((1, -1), _backbones(given), strict=True):
        strength, top = side.yield_moment, side.capping_ratio * side.yield_moment
        residual, yielding = given[4] * strength, strength / side.stiffness
        # Hysteretic needs its corners apart.
        cap = yielding + max(side.plastic_rotation, 1e-9 * yielding)
        bottom = cap + max(1 - residual / top, 1e-9) * side.post_capping_rotation
        corners += [sign * value for value in (strength, yielding, top, cap, residual, bottom)]
    return "Hysteretic", [*corners, 1.0, 1.0, 0.0, 0.0]


MATERIAL = Material(("Clough", "clough"), _LAYOUT, start, follow, scaled=scaled, stand_in=stand_in)
