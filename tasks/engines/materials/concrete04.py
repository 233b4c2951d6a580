"""Concrete04: the curve of Popovics (1973), which carries nothing past its crushing strain.

With x = ε / εc and r = Ec / (Ec − fc / εc), the stress is fc x r / (r − 1 + x^r). It unloads and
reloads on one line, to the plastic strain of Karsan and Jirsa (1969). Tension starts at zero
strain, decays exponentially to β ft at εt, is lost there, and unloads on a secant.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point
from sidesway.tasks.engines.materials.concrete import karsan_jirsa
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import EPSILON, require, unmoved

LAYOUT = layout(
    *("modulus", "strength_strain", "crushing_strain", "exponent", "scale"),
    *("cracking_strain", "decay", "severed"),
    *("peak", "closing", "unloading"),
    *("opening", "secant"),  # the farthest strain in tension so far, and the slope back from there
)


def start(row: Any, arguments: Arguments) -> None:
    given = numbers(arguments, 4, 6, 7)
    strength, strain, crushing = (-abs(number) for number in given[:3])
    modulus, tension, severed, beta = *given[3:], *(0.0, 0.0, 0.1)[len(given) - 4 :]
    require(strength and strain, "a strength, or a strain at that strength, of zero")
    secant = strength / strain
    require(modulus > secant, "a modulus that is no more than the secant to its strength")
    row["modulus"] = row["tangent"] = modulus
    row["strength_strain"], row["crushing_strain"] = strain, crushing
    row["exponent"] = modulus / (modulus - secant)
    row["scale"] = secant * row["exponent"]
    row["opening"] = math.inf
    if tension > 0:
        row["opening"] = row["cracking_strain"] = cracking = tension / modulus
        row["secant"], row["severed"] = modulus, severed
        if severed > cracking:
            require(beta > 0, "a beta that is not positive")
            row["decay"] = math.log(beta) / (severed - cracking)


@rule
def follow(row: Row, strain: float) -> Piece:
    if abs(strain - row.strain) < EPSILON and (strain <= 0 or row.cracking_strain):
        return unmoved(row)
    if strain > 0:
        return _tension(row, strain)
    if strain > row.closing:
        return between(0.0, 0.0, row.closing, 0.0 if row.secant else math.inf)
    if strain < row.crushing_strain:
        row.peak = row.closing = -math.inf
        return between(0.0, 0.0, -math.inf, 0.0 if row.secant else math.inf)
    if strain > row.peak:
        return between(row.unloading * (strain - row.closing), row.unloading, row.peak, row.closing)
    r = row.exponent
    fading = 1 / (r - 1 + (strain / row.strength_strain) ** r)
    stress = row.scale * fading * strain
    karsan_jirsa(row, strain, stress)
    return point(stress, row.scale * fading * (r - 1) * (r * fading - 1))


@inline
def _tension(row: Row, strain: float) -> Piece:
    if strain > row.opening:
        if strain <= row.severed:
            fading = math.exp(row.decay * (strain - row.cracking_strain))
            stress = row.modulus * row.cracking_strain * fading
            row.opening, row.secant = strain, stress / strain
            return point(stress, row.decay * stress)
        row.opening, row.secant = math.inf, 0.0
    low = 0.0 if row.secant else row.closing
    return between(row.secant * strain, row.secant, low, row.opening)


MATERIAL = Material(("Concrete04",), LAYOUT, start, follow)
