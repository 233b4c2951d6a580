"""UVCuniaxial: the updated Voce-Chaboche steel of Hartloper, de Castro e Sousa and Lignos (2021).

With p the plastic strain summed without sign, the stress is elastic within
σy + Q (1 − e^(−b p)) − D (1 − e^(−a p)) of a center. That is a sum of backstresses, each of which
tends toward ±C / γ as e^(−γ p).
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import EPSILON, require, sign_of

_MOST_BACKSTRESSES, _MOST_ITERATIONS = 8, 50
# Of the yield stress.
_TOLERANCE = 1e-12

LAYOUT = layout(
    *("modulus", "strength", "gain", "gain_rate", "loss", "loss_rate"),
    *("flowed", "radius", "center"),
    ("count", "i8"),
    *((name, "f8", _MOST_BACKSTRESSES) for name in ("limits", "rates", "backs")),
)


def start(row: Any, arguments: Arguments) -> None:
    given = numbers(arguments, *range(9, 8 + 2 * _MOST_BACKSTRESSES, 2))
    (modulus, strength, gain, gain_rate, loss, loss_rate, count), pairs = given[:7], given[7:]
    require(2 * count == len(pairs), "its number of backstresses")
    require(min(modulus, strength, *pairs[1::2]) > 0, "a modulus, fy or gamma that is not positive")
    require(min(given) >= 0, "a negative number")
    require(loss < strength and loss * loss_rate < modulus / 2, "softening that snaps back")
    row["modulus"] = row["tangent"] = modulus
    row["strength"] = row["radius"] = strength
    row["gain"], row["gain_rate"], row["loss"], row["loss_rate"] = gain, gain_rate, loss, loss_rate
    row["count"] = count
    for index, (slope, rate) in enumerate(zip(pairs[::2], pairs[1::2], strict=True)):
        row["limits"][index], row["rates"][index] = slope / rate, rate


@rule
def follow(row: Row, strain: float) -> Piece:
    stress = row.stress + row.modulus * (strain - row.strain)
    if abs(stress - row.center) <= row.radius + row.modulus * EPSILON:
        middle, reach = strain + (row.center - stress) / row.modulus, row.radius / row.modulus
        return between(stress, row.modulus, middle - reach, middle + reach)
    heading, flow, hardening = sign_of(stress - row.center), 0.0, 0.0
    for _ in range(_MOST_ITERATIONS):
        hardening = _harden(row, heading, flow)
        excess = heading * (stress - row.center) - row.modulus * flow - row.radius
        if abs(excess) <= _TOLERANCE * row.strength:
            break
        flow += excess / (row.modulus + hardening)
    # OpenSees never lets the flow of one step take the stress through zero.
    if 0 < heading * stress < row.modulus * flow:
        flow = heading * stress / row.modulus
        hardening = _harden(row, heading, flow)
    row.flowed += flow
    for index in range(row.count):
        row.backs[index] = _back(row, index, heading, flow)
    slope = row.modulus * hardening / (row.modulus + hardening)
    return point(stress - heading * row.modulus * flow, slope)


@inline
def _back(row: Row, index: int, heading: float, flow: float) -> float:
    limit = heading * row.limits[index]
    return limit - (limit - row.backs[index]) * math.exp(-row.rates[index] * flow)


@inline
def _harden(row: Row, heading: float, flow: float) -> float:
    """Set the radius and the center after this much more flow, and give the plastic modulus."""
    gain = row.gain * math.exp(-row.gain_rate * (row.flowed + flow))
    loss = row.loss * math.exp(-row.loss_rate * (row.flowed + flow)) if row.loss else 0.0
    row.radius, row.center = row.strength + row.gain - gain - row.loss + loss, 0.0
    hardening = row.gain_rate * gain - row.loss_rate * loss
    for index in range(row.count):
        back = _back(row, index, heading, flow)
        row.center += back
        hardening += row.rates[index] * (row.limits[index] - heading * back)
    return hardening


MATERIAL = Material(("UVCuniaxial",), LAYOUT, start, follow)
