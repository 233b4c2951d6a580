"""Concrete02: Kent and Park's envelope, with the cycles and the tension of Yassin (1994).

Every reloading line passes through one focus, which lies on the first tangent and is placed so that
the line from the crushing point has λ times the modulus. The stress is elastic between that line
and one of half its slope, which meet at zero stress. Tension is measured from there. It softens on
a line, and unloads on a secant.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, toward
from sidesway.tasks.engines.materials.concrete import KENT_PARK, kent_park, start_kent_park
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import EPSILON, require, sign_of, unmoved, while_above

LAYOUT = layout(
    *KENT_PARK,
    *("focus", "tension_slope", "tension_intercept", "severed"),
    *("peak", "closing", "reloading"),
    *("opening", "secant"),  # the farthest from `closing` so far, and the slope back from there
)


def start(row: Any, arguments: Arguments) -> None:
    given = numbers(arguments, 4, 7)
    start_kent_park(row, given[:4])
    modulus = float(row["modulus"])
    ratio, strength, softening = given[4:] or (0.1, 0.1 * abs(given[0]), 0.05 * modulus)
    require(ratio != 1, "a lambda of 1")
    focus_stress = row["residual"] - ratio * modulus * row["crushing_strain"]
    require(focus_stress, "a lambda that aims unloading from the crushing point at the origin")
    row["focus"] = focus_stress / (modulus * (1 - ratio))
    row["reloading"] = row["secant"] = modulus
    row["opening"] = max(strength / modulus, 0.0)
    row["tension_slope"] = -softening
    row["tension_intercept"] = strength * (1 + softening / modulus)
    if strength:
        row["severed"] = strength * (1 / modulus + (1 / softening if softening else math.inf))


@rule
def follow(row: Row, strain: float) -> Piece:
    if abs(strain - row.strain) < EPSILON:
        return unmoved(row)
    if strain < row.peak:
        piece = kent_park(row, strain)
        row.peak = strain
        row.reloading = (piece.stress - row.modulus * row.focus) / (strain - row.focus)
        row.closing = strain - piece.stress / row.reloading
        return piece
    return _closed(row, strain) if strain <= row.closing else _open(row, strain)


@inline
def _closed(row: Row, strain: float) -> Piece:
    stress = row.stress + row.modulus * (strain - row.strain)
    lower = row.reloading * (strain - row.closing)
    if lower < stress < lower / 2:
        piece = between(stress, row.modulus, row.peak, row.closing)
        piece = while_above(piece, strain, stress - lower, row.modulus - row.reloading)
        return while_above(piece, strain, lower / 2 - stress, row.reloading / 2 - row.modulus)
    # A bound holds the stress while the elastic line would cross it.
    if stress >= lower / 2:
        stress, slope = lower / 2, row.reloading / 2
        heading = sign_of(row.modulus - slope)
    else:
        stress, slope = lower, row.reloading
        heading = sign_of(slope - row.modulus)
    return toward(stress, slope, heading, row.closing if heading > 0 else row.peak)


@inline
def _open(row: Row, strain: float) -> Piece:
    opening = strain - row.closing
    if opening > row.opening:
        if opening <= row.severed:
            stress = row.tension_intercept + row.tension_slope * opening
            row.opening, row.secant = opening, stress / opening
            return toward(stress, row.tension_slope, 1.0, row.closing + row.severed)
        row.opening, row.secant = math.inf, 0.0
    low = max(row.closing, row.peak)
    return between(row.secant * opening, row.secant, low, row.closing + row.opening)


MATERIAL = Material(("Concrete02",), LAYOUT, start, follow)
