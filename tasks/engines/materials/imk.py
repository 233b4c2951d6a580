"""What IMKBilin, IMKPeakOriented and IMKPinching share: arguments, backbone and deterioration.

The model is that of Ibarra, Medina and Krawinkler (2005), as modified by Lignos and Krawinkler
(2011). Each mode of deterioration takes the share β = (Ei / (Λ My − ΣE))^c, where Ei is the energy
lost since the moment last changed sign and My is the positive yield moment. β > 1 is failure.
Energy is summed by trapezoids, up to the step before the one that reverses or changes sign.
"""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.rules import Piece, between, reporting
from sidesway.tasks.engines.materials.factors import (
    Backbone,
    on_cumulative_rotation,
    scaled_backbone,
)
from sidesway.tasks.engines.materials.material import Arguments, Factors, Scaled, numbers
from sidesway.tasks.engines.materials.pieces import require

# The tangent that OpenSees reports in place of zero.
LEVEL = 1e-6

MODE = [("capacity", "f8"), ("exponent", "f8")]
SIDE = [
    (name, "f8")
    for name in (
        "yield_moment",
        "hardening",
        "cap_rotation",
        "cap_moment",
        "softening",  # as a magnitude
        "residual",
        "ultimate",  # the last rotation that does not break it
        "rate",  # D, the factor on β
    )
]
FIELDS = ("stiffness", "unloading", "energy", "energy_at_crossing")
# Where each side's θp, θpc, θu, My, Mc/My and Mr/My begin, and then the modes' Λ.
SIDES, CAPACITIES = {"positive": 1, "negative": 7}, 13


def start_hinge(row: Any, given: Sequence[float], modes: Sequence[str]) -> None:
    """`modes` are the row's fields for the modes of deterioration, in the arguments' order."""
    row["stiffness"] = row["unloading"] = row["tangent"] = stiffness = given[0]
    require(stiffness > 0, "a stiffness that is not positive")
    rates = given[CAPACITIES + 2 * len(modes) :]
    for name, rate in zip(SIDES, rates, strict=False):
        plastic, post_capping, ultimate, strength, capping, residual = _side(given, name)
        require(
            min(plastic, post_capping, ultimate, strength, capping) > 0,
            "a rotation, strength or capping ratio that is not positive",
        )
        require(residual >= 0, "a negative residual strength")
        side, cap = row[name], capping * strength
        side["yield_moment"], side["hardening"] = strength, (cap - strength) / plastic
        side["cap_rotation"], side["cap_moment"] = strength / stiffness + plastic, cap
        side["softening"], side["residual"] = cap / post_capping, residual * strength
        side["ultimate"], side["rate"] = math.nextafter(ultimate, 0), rate
    for place, mode in enumerate(modes, CAPACITIES):
        exponent = given[place + len(modes)]
        require(exponent > 0, "an exponent of deterioration that is not positive")
        row[mode] = (given[place] * row["positive"]["yield_moment"], exponent)


def _side(given: Sequence[float], name: str) -> list[float]:
    """A side's six arguments. The negative side's rotations and strength may have either sign."""
    own = list(given[SIDES[name] :][:6])
    return own if name == "positive" else [*map(abs, own[:4]), *own[4:]]


def scaled_hinge(arguments: Arguments, factors: Factors, count: int, modes: int) -> Scaled:
    given = numbers(arguments, count)
    drawn, clipped = list(given), frozenset[str]()
    for name, first in SIDES.items():
        plastic, post_capping, _, strength, capping, _ = _side(given, name)
        own = Backbone(given[0], strength, capping, plastic, post_capping)
        new, held = scaled_backbone(own, factors)
        drawn[0], drawn[first + 4], clipped = new.stiffness, new.capping_ratio, clipped | held
        magnitudes = {0: new.plastic_rotation, 1: new.post_capping_rotation, 3: new.yield_moment}
        for place, magnitude in magnitudes.items():
            drawn[first + place] = math.copysign(magnitude, given[first + place])
    for place in range(CAPACITIES, CAPACITIES + modes):
        drawn[place] *= on_cumulative_rotation(factors)
    return Scaled(drawn, clipped)


@called
def share(mode: Row, lost: float, total: float) -> float:
    """β, or NaN where a negative ratio meets a fractional exponent."""
    beta = lost / (mode.capacity - total)
    if mode.exponent != 1:
        beta **= mode.exponent
    return 0.0 if beta < 0 else beta


@inline
def defined(beta: float) -> float:
    """No deterioration where β is NaN, as with an exponent of 1. OpenSees' moment is NaN there."""
    return 0.0 if math.isnan(beta) else beta


@inline
def turns_back(row: Row, step: float) -> bool:
    """Whether a step unloads. With no moment, that is any step toward zero rotation."""
    return row.stress * step < 0 or (row.stress == 0 and row.strain * step <= 0)


@inline
def soften_unloading(row: Row) -> bool:
    """Deteriorate the unloading stiffness at a reversal, and say whether that is failure."""
    lost = row.energy - row.stress**2 / (2 * row.unloading)
    beta = defined(share(row.unloading_mode, lost - row.energy_at_crossing, lost))
    row.unloading *= 1 - min(beta, 1.0)
    return beta > 1


@inline
def weaken(row: Row, side: Row, basic: float, post_capping: float, softening: float) -> None:
    """Lower both lines of a side's backbone by their β, and find where they now meet."""
    intercept = side.cap_moment + side.softening * side.cap_rotation
    intercept *= 1 - post_capping * side.rate
    side.yield_moment *= 1 - basic * side.rate
    side.hardening *= 1 - basic * side.rate
    side.softening = softening
    foot = side.yield_moment - side.hardening * (side.yield_moment / row.stiffness)
    closing = side.hardening + softening
    side.cap_rotation = 0.0 if closing <= 0 else (intercept - foot) / closing
    side.cap_moment = foot + side.hardening * side.cap_rotation


@inline
def residual_rotation(side: Row) -> float:
    return side.cap_rotation + (side.cap_moment - side.residual) / side.softening


@inline
def broken() -> Piece:
    return between(0.0, 0.0, -math.inf, math.inf)


@inline
def stepped(row: Row, piece: Piece, step: float) -> Piece:
    """Count a step's energy. OpenSees reports the step's secant as its tangent."""
    if step == 0:
        return reporting(piece, row.tangent)
    row.energy += (row.stress + piece.stress) / 2 * step
    secant = (piece.stress - row.stress) / step
    return reporting(piece, secant if secant else LEVEL)
