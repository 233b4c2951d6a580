"""Steel01: bilinear, with the isotropic hardening of Filippou, Popov and Bertero (1983).

The stress is elastic between two lines of slope b E. Each reversal moves the line ahead outward, by
a share a (Δε / a' 2εy)^0.8 of its distance from the origin, where Δε is the range of all reversals
so far. The step that reverses still sees the line where it was.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, reporting, toward
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import EPSILON, require, side_of, sign_of, within

SIDE = [
    ("growth", "f8"),  # of `offset`, for a strain range of 1
    ("offset", "f8"),  # of the hardening line, on the stress axis
    ("farthest", "f8"),  # reversal
    ("range_seen", "f8"),  # when `offset` was last set
]
LAYOUT = layout("modulus", "hardening", "offset", "heading", ("positive", SIDE), ("negative", SIDE))


def start(row: Any, arguments: Arguments) -> None:
    strength, modulus, ratio, *isotropic = numbers(arguments, 3, 7)
    a1, a2, a3, a4 = isotropic or (0.0, 1.0, 0.0, 1.0)
    require(strength > 0 and modulus > 0, "a strength or modulus that is not positive")
    require(ratio <= 1, "a hardening ratio above 1")
    require(min(a1, a3) >= 0 and min(a2, a4) > 0, "isotropic softening, or an a2 or a4 of zero")
    row["modulus"] = row["tangent"] = modulus
    row["hardening"], row["offset"] = ratio * modulus, strength * (1 - ratio)
    for name, share, ductility in (("negative", a1, a2), ("positive", a3, a4)):
        growth = row["offset"] * share / (2 * ductility * strength / modulus) ** 0.8
        row[name] = (growth, row["offset"], 0.0, 0.0)


@rule
def follow(row: Row, strain: float) -> Piece:
    step = strain - row.strain
    if abs(step) <= EPSILON:
        return reporting(_elastic(row, strain, row.stress), row.tangent)
    heading = sign_of(step)
    ahead = side_of(row, heading)
    offset, stress = ahead.offset, row.stress + row.modulus * step
    if heading * row.heading < 0:
        _reverse(row, heading)
    row.heading = heading
    bound = row.hardening * strain + heading * offset
    if heading * (stress - bound) < EPSILON:
        return _elastic(row, strain, stress)
    if ahead.offset != offset:
        return point(bound, row.hardening)
    return toward(bound, row.hardening, heading, heading * math.inf)


@inline
def _reverse(row: Row, heading: float) -> None:
    ahead, behind = side_of(row, heading), side_of(row, -heading)
    behind.farthest = max(behind.farthest, -heading * row.strain)
    ahead.range_seen = ahead.farthest + behind.farthest
    if ahead.growth:
        ahead.offset = row.offset + ahead.growth * ahead.range_seen**0.8


@inline
def _elastic(row: Row, strain: float, stress: float) -> Piece:
    positive, negative = row.positive, row.negative
    low, high = -math.inf, math.inf
    if row.hardening < row.modulus:
        excess, closing = stress - row.hardening * strain, row.modulus - row.hardening
        low = strain - (negative.offset + excess) / closing
        high = strain + (positive.offset - excess) / closing
    piece = between(stress, row.modulus, low, high)
    if positive.growth == 0 and negative.growth == 0:
        return piece
    # A reversal may go unseen only if it would move neither line.
    settled = positive.range_seen == negative.range_seen == positive.farthest + negative.farthest
    if settled and -negative.farthest <= strain <= positive.farthest:
        return within(piece, -negative.farthest, positive.farthest)
    if row.heading == 0:
        return point(stress, row.modulus)
    return toward(stress, row.modulus, row.heading, high if row.heading > 0 else low)


MATERIAL = Material(("Steel01",), LAYOUT, start, follow)
