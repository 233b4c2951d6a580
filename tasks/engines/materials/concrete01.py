"""Concrete01: the envelope of Kent and Park (1971) and Scott et al. (1982), with no tension.

It unloads and reloads on one line, to the plastic strain of Karsan and Jirsa (1969).
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, between
from sidesway.tasks.engines.materials.concrete import (
    KENT_PARK,
    karsan_jirsa,
    kent_park,
    start_kent_park,
)
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import EPSILON, require, unmoved

LAYOUT = layout(*KENT_PARK, "peak", "closing", "unloading")


def start(row: Any, arguments: Arguments) -> None:
    start_kent_park(row, numbers(arguments, 4))
    # OpenSees would lag behind such an envelope, by an amount that depends on the steps.
    secant = row["modulus"] / 2 * min(row["crushing_strain"], row["strength_strain"])
    require(row["residual"] >= secant * (1 + 1e-12), "an envelope that stiffens past its strength")


@rule
def follow(row: Row, strain: float) -> Piece:
    if abs(strain - row.strain) < EPSILON:
        return unmoved(row)
    if strain > row.closing:
        return between(0.0, 0.0, row.closing, math.inf)
    if strain > row.peak:
        return between(row.unloading * (strain - row.closing), row.unloading, row.peak, row.closing)
    piece = kent_park(row, strain)
    karsan_jirsa(row, strain, piece.stress)
    return piece


MATERIAL = Material(("Concrete01",), LAYOUT, start, follow)
