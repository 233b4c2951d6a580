"""What the materials that feel a strain rate share.

Such a row works out its own `speed` as Newmark's average acceleration does, from its `rate`, which
is 2 / Δt. The kernel sets that at each step, and goes on by `link` to the spring's next dashpot. It
stays zero in a static analysis, and in an element that tells its materials no rates. The viscous
stress is part of the stress and of the slope, and not of the tangent, so a material that holds this
one needs to know nothing.
"""

import math

from sidesway.tasks.engines.fast.jit import Row, inline
from sidesway.tasks.engines.fast.rules import Piece

DASHPOT = ("viscosity", "rate", "link", "speed")


@inline
def speed_to(row: Row, strain: float) -> float:
    row.speed = row.rate * (strain - row.strain) - row.speed
    return row.speed


@inline
def with_dashpot(row: Row, strain: float, piece: Piece) -> Piece:
    """The same, beside a linear dashpot if the row has one."""
    if row.viscosity == 0:
        return piece
    stress = piece.stress + row.viscosity * speed_to(row, strain)
    slope = piece.slope + row.viscosity * row.rate
    return Piece(stress, slope, piece.tangent, math.inf, -math.inf, 0.0)
