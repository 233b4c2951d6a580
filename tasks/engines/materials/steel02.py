"""Steel02: the curve of Menegotto and Pinto (1973), as in Filippou, Popov and Bertero (1983).

From each reversal the stress follows σ* = b ε* + (1 − b) ε* / (1 + |ε*|^R)^(1/R), where both are
measured from the reversal, in units of the way to the corner of the elastic and hardening lines.
R = R0 (1 − cR1 ξ / (cR2 + ξ)), and ξ is the ductility from that corner to the farthest earlier
reversal. Isotropic hardening is as in Steel01. An initial stress shifts the strain.
"""

from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, toward
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.menegotto import STRAIGHT, corner
from sidesway.tasks.engines.materials.pieces import EPSILON, require, side_of, sign_of

DEFAULTS = (15.0, 0.925, 0.15, 0.0, 1.0, 0.0, 1.0, 0.0)

SIDE = [("growth", "f8"), ("farthest", "f8")]
LAYOUT = layout(
    *("modulus", "ratio", "yield_strain", "r0", "cr1", "cr2", "prestrain"),
    *("heading", "origin", "origin_stress", "span", "sharpness", "straight"),
    ("positive", SIDE),
    ("negative", SIDE),
)


def start(row: Any, arguments: Arguments) -> None:
    strength, modulus, ratio, *given = numbers(arguments, 3, 6, 10, 11)
    r0, cr1, cr2, a1, a2, a3, a4, prestress = *given, *DEFAULTS[len(given) :]
    require(strength > 0 and modulus > 0, "a strength or modulus that is not positive")
    require(ratio < 1, "a hardening ratio of 1 or more")
    require(r0 > 0 and cr1 <= 1 and cr2 > 0, "an R0, cR1 or cR2 that lets R reach zero")
    require(min(a2, a4) > 0, "an a2 or a4 that is not positive")
    row["modulus"] = row["tangent"] = modulus
    row["yield_strain"] = yielding = strength / modulus
    row["ratio"], row["prestrain"] = ratio, prestress / modulus
    row["r0"], row["cr1"], row["cr2"] = r0, cr1, cr2
    for name, share, ductility in (("negative", a1, a2), ("positive", a3, a4)):
        row[name] = (share / (2 * ductility * yielding) ** 0.8, yielding)


@rule
def follow(row: Row, strain: float) -> Piece:
    step = strain - row.strain
    if row.heading == 0:
        if abs(step) < 10 * EPSILON:
            return between(row.modulus * row.prestrain, row.modulus, -EPSILON, EPSILON)
        _begin_curve(row, sign_of(step), 0.0, 0.0)
    elif step * row.heading < 0:
        _begin_curve(row, -row.heading, row.strain + row.prestrain, row.stress)
    way = strain + row.prestrain - row.origin
    if abs(way) <= row.straight:
        end = row.origin - row.prestrain + row.heading * row.straight
        return toward(row.origin_stress + row.modulus * way, row.modulus, row.heading, end)
    secant, tangent = corner(way / row.span, row.sharpness)
    stress = row.origin_stress + row.modulus * way * (row.ratio + (1 - row.ratio) * secant)
    return point(stress, row.modulus * (row.ratio + (1 - row.ratio) * tangent))


@inline
def _begin_curve(row: Row, heading: float, strain: float, stress: float) -> None:
    ahead, behind = side_of(row, heading), side_of(row, -heading)
    behind.farthest = max(behind.farthest, -heading * strain)
    yielding = row.yield_strain
    if ahead.growth and row.heading:
        yielding *= 1 + ahead.growth * (ahead.farthest + behind.farthest) ** 0.8
    row.heading, row.origin, row.origin_stress = heading, strain, stress
    row.span = heading * yielding - (stress / row.modulus - row.ratio * strain) / (1 - row.ratio)
    ductility = abs(heading * ahead.farthest - strain - row.span) / row.yield_strain
    row.sharpness = row.r0 * (1 - row.cr1 * ductility / (row.cr2 + ductility))
    row.straight = abs(row.span) * STRAIGHT ** (1 / row.sharpness)


MATERIAL = Material(("Steel02",), LAYOUT, start, follow)
