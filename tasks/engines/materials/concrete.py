"""What the concretes share: Kent and Park's envelope, and Karsan and Jirsa's unloading.

Compression is negative, whatever signs a script gives. Rows name the `modulus`, the
`strength_strain` and the `crushing_strain`, and the `peak`, which is the least strain so far.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline
from sidesway.tasks.engines.fast.rules import Piece, point, toward
from sidesway.tasks.engines.materials.pieces import require

KENT_PARK = ("modulus", "strength_strain", "crushing_strain", "softening", "residual")


def start_kent_park(row: Any, given: list[float]) -> None:
    strength, strain, residual, crushing = (-abs(number) for number in given)
    require(strength and strain, "a strength, or a strain at that strength, of zero")
    row["modulus"] = row["tangent"] = 2 * strength / strain
    row["strength_strain"], row["crushing_strain"], row["residual"] = strain, crushing, residual
    if crushing < strain:
        row["softening"] = (residual - strength) / (crushing - strain)


@inline
def kent_park(row: Row, strain: float) -> Piece:
    """A parabola to the strength, a line to the crushing strain, and then a level residual."""
    if strain > row.strength_strain:
        share = strain / row.strength_strain
        return point(row.modulus * strain * (1 - share / 2), row.modulus * (1 - share))
    if strain > row.crushing_strain:
        stress = row.residual + row.softening * (strain - row.crushing_strain)
        return toward(stress, row.softening, -1.0, row.crushing_strain)
    return toward(row.residual, 0.0, -1.0, -math.inf)


@inline
def karsan_jirsa(row: Row, strain: float, stress: float) -> None:
    """Set the line from a new `peak` to zero stress at `closing`, no steeper than the modulus."""
    share = max(strain, row.crushing_strain) / row.strength_strain
    plastic = (0.145 * share + 0.13) * share if share < 2 else 0.707 * (share - 2) + 0.834
    row.peak, row.closing = strain, plastic * row.strength_strain
    if row.modulus * (strain - row.closing) < stress:
        row.unloading = stress / (strain - row.closing)
    else:
        row.unloading, row.closing = row.modulus, strain - stress / row.modulus
