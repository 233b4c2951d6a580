"""Viscous: a dashpot, whose stress is C times its strain rate to the power α.

OpenSees' minVel bounds only the tangent that it iterates with, and so changes no converged step.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece
from sidesway.tasks.engines.materials.dashpot import DASHPOT, speed_to
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import require

# With α < 1 the stress is so steep at rest that no strain that a double can hold would give
# equilibrium. So it is on a secant below a speed of CREEP, and a share of the strain in each step.
CREEP, SHARE = 1e-6, 1e-8


def _read(arguments: Arguments) -> tuple[float, float]:
    viscosity, alpha, *_ = numbers(arguments, 2, 3)
    require(viscosity >= 0 and alpha > 0, "a negative C, or an alpha that is not positive")
    return viscosity, alpha


def linear(arguments: Arguments) -> tuple[float, float] | None:
    viscosity, alpha = _read(arguments)
    return (0.0, viscosity) if alpha == 1 else None


def start(row: Any, arguments: Arguments) -> None:
    row["viscosity"], row["alpha"] = _read(arguments)


@rule
def follow(row: Row, strain: float) -> Piece:
    speed, creep = speed_to(row, strain), CREEP + SHARE * row.rate * abs(row.strain)
    secant = row.viscosity * max(abs(speed), creep) ** (row.alpha - 1)
    slope = row.rate * secant * (row.alpha if abs(speed) > creep else 1.0)
    return Piece(secant * speed, slope, 0.0, math.inf, -math.inf, 0.0)


MATERIAL = Material(
    ("Viscous",), layout(*DASHPOT, "alpha"), start, follow, linear=linear, viscous=lambda _: True
)
