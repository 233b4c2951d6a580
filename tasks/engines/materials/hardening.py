"""Hardening: plasticity with linear isotropic and kinematic hardening (Simo and Hughes 1998).

The stress is elastic within a radius of a center. Plastic strain moves the center by Hkin times
itself, and widens the radius by Hiso times its size. OpenSees reads a viscosity and never uses it.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, reporting, toward
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import EPSILON, require, sign_of, unmoved, while_above

LAYOUT = layout("modulus", "isotropic", "kinematic", "flow", "plastic", "radius")


def start(row: Any, arguments: Arguments) -> None:
    modulus, strength, isotropic, kinematic, *_ = numbers(arguments, 4, 5)
    require(modulus > 0 and strength > 0, "a strength or modulus that is not positive")
    require(modulus + isotropic + kinematic > 0, "softening that snaps back")
    row["modulus"] = row["tangent"] = modulus
    row["isotropic"], row["kinematic"], row["radius"] = isotropic, kinematic, strength
    row["flow"] = modulus / (modulus + isotropic + kinematic)


@rule
def follow(row: Row, strain: float) -> Piece:
    # In strains, from the middle of the elastic range.
    middle = row.plastic * (1 + row.kinematic / row.modulus)
    reach, paused = row.radius / row.modulus, abs(strain - row.strain) < EPSILON
    excess = abs(strain - middle) - reach
    if paused and reach <= 0:
        return unmoved(row)
    if paused or excess <= -EPSILON:
        stress = row.modulus * (strain - row.plastic)
        piece = between(stress, row.modulus, middle - reach, middle + reach)
        return reporting(piece, row.tangent) if paused else piece
    heading = sign_of(strain - middle)
    row.plastic += heading * row.flow * excess
    row.radius += row.isotropic * row.flow * excess
    stress, slope = row.modulus * (strain - row.plastic), row.modulus * (1 - row.flow)
    if row.radius <= 0:
        return point(stress, slope)
    piece = toward(stress, slope, heading, heading * math.inf)
    return while_above(piece, strain, row.radius, heading * row.isotropic * row.flow)


MATERIAL = Material(("Hardening",), LAYOUT, start, follow)
