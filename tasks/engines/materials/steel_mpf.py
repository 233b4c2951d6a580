"""SteelMPF: Menegotto and Pinto's curve, as Kolozvari, Orakcal and Wallace (2015) extend it.

The strength and the hardening may differ each way. R falls with the plastic strain of the last
excursion, and never rises. The hardening line ahead moves out with the farthest strain behind. A
curve that starts below the last one that went its way joins that one, rather than overshoot it.

Each side's numbers are in its own direction.
"""

from typing import Any

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, point, toward
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.menegotto import STRAIGHT, corner
from sidesway.tasks.engines.materials.pieces import mirrored, require, side_of

CURVE = [(name, "f8") for name in ("origin", "stress", "span", "sharpness")]
SIDE = [
    *((name, "f8") for name in ("yield_strain", "ratio", "growth", "threshold", "farthest")),
    ("curve", CURVE),
]
LAYOUT = layout(
    *("modulus", "r0", "cr1", "cr2", "heading", "excursions", "straight", "joining"),
    ("positive", SIDE),
    ("negative", SIDE),
    ("earlier", CURVE),
)


def start(row: Any, arguments: Arguments) -> None:
    given = numbers(arguments, 8, 12)
    strengths, modulus, ratios, (r0, cr1, cr2) = given[:2], given[2], given[3:5], given[5:8]
    a1, a2, a3, a4 = given[8:] or (0.0, 1.0, 0.0, 1.0)
    require(min(*strengths, modulus) > 0, "a strength or modulus that is not positive")
    require(max(ratios) < 1, "a hardening ratio of 1 or more")
    require(r0 > 0 and cr1 <= 1 and cr2 > 0, "an R0, cR1 or cR2 that lets R reach zero")
    row["modulus"] = row["tangent"] = modulus
    row["r0"], row["cr1"], row["cr2"] = r0, cr1, cr2
    sides = zip(("positive", "negative"), strengths, ratios, ((a3, a4), (a1, a2)), strict=True)
    for name, strength, ratio, isotropic in sides:
        row[name] = (strength / modulus, ratio, *isotropic, 0.0, (0.0, 0.0, strength / modulus, r0))


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.heading == 0:
        # A first step to zero sets a heading, and is not counted as an excursion.
        row.heading, row.excursions = -1.0 if strain < 0 else 1.0, strain != 0
        row.straight = side_of(row, row.heading).yield_strain * STRAIGHT ** (1 / row.r0)
        if strain == 0:
            return point(0.0, row.modulus)
    elif (strain - row.strain) * row.heading < 0:
        _reverse(row, -row.heading)
    side, onward = side_of(row, row.heading), row.heading * strain
    piece = _along(row, side.curve, side.ratio, onward, row.straight)
    if row.joining:
        limit = _along(row, row.earlier, side.ratio, onward, 0.0)
        if piece.stress > limit.stress:
            _copy(side.curve, row.earlier)
            piece, row.joining, row.straight = limit, 0.0, 0.0
        piece = point(piece.stress, piece.slope)
    return mirrored(piece, row.heading)


@called
def _along(row: Row, curve: Row, ratio: float, strain: float, straight: float) -> Piece:
    way = strain - curve.origin
    if way < straight:
        return toward(curve.stress + row.modulus * way, row.modulus, 1.0, curve.origin + straight)
    secant, tangent = corner(way / curve.span, curve.sharpness)
    stress = curve.stress + row.modulus * way * (ratio + (1 - ratio) * secant)
    return point(stress, row.modulus * (ratio + (1 - ratio) * tangent))


@inline
def _reverse(row: Row, heading: float) -> None:
    ahead, behind = side_of(row, heading), side_of(row, -heading)
    curve, strain, stress = ahead.curve, heading * row.strain, heading * row.stress
    row.heading, row.excursions = heading, row.excursions + 1
    _copy(row.earlier, curve)
    row.joining = strain > curve.origin
    if row.joining:
        row.joining = stress <= _along(row, curve, ahead.ratio, strain, 0.0).stress
    behind.farthest = max(behind.farthest, -strain)
    ductility, yielding = behind.farthest / behind.yield_strain, ahead.yield_strain
    if ductility >= 1:
        yielding *= 1 + max(ahead.growth * (ductility - ahead.threshold), 0.0)
    curve.origin, curve.stress = strain, stress
    curve.span = yielding - (stress / row.modulus - ahead.ratio * strain) / (1 - ahead.ratio)
    if row.excursions > 1:
        last = -behind.curve.origin if row.excursions > 2 else ahead.yield_strain
        plastic = abs(last - strain - curve.span) / ahead.yield_strain
        sharpness = row.r0 * (1 - row.cr1 * plastic / (row.cr2 + plastic))
        curve.sharpness = min(curve.sharpness, sharpness)
    row.straight = abs(curve.span) * STRAIGHT ** (1 / curve.sharpness)


@inline
def _copy(target: Row, source: Row) -> None:
    target.origin, target.stress = source.origin, source.stress
    target.span, target.sharpness = source.span, source.sharpness


MATERIAL = Material(("SteelMPF",), LAYOUT, start, follow)
