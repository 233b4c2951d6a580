"""What a pushover is, for every engine: its loads, its steps and its result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.frames.model import Model

DRIFT_STEP = 5e-5
LAST_DRIFT = 0.2
# FEMA P695 reads the ultimate drift where this share of the peak shear is left.
ULTIMATE_SHARE = 0.8
LAST_SHARE = 0.5


class FirstMode(NamedTuple):
    """Each floor's mass and displacement in the first mode, from below, and gravity."""

    masses: Floats
    shape: Floats
    gravity: float

    @property
    def loads(self) -> Floats:
        """In proportion to mass times the mode (FEMA P695), adding up to one."""
        return self.masses * self.shape / (self.masses @ self.shape)

    @property
    def roof_factor(self) -> float:
        """C0, the roof's displacement over the modal oscillator's (P695's equation 6-8)."""
        return float(self.shape[-1] * (self.masses @ self.shape) / (self.masses @ self.shape**2))


@dataclass(frozen=True, eq=False)
class Pushover:
    """Base shear against roof drift ratio, from the origin, and the frame's weight and periods."""

    periods: Floats
    roof_drift: Floats
    base_shear: Floats
    weight: float
    height: float
    mode: FirstMode

    @property
    def max_base_shear(self) -> float:
        return float(self.base_shear.max())

    @property
    def yield_roof_drift(self) -> float:
        """Where the initial slope reaches the peak shear."""
        return float(self.max_base_shear * self.roof_drift[1] / self.base_shear[1])

    @property
    def effective_yield_roof_drift(self) -> float:
        """P695's equation 6-7 at the first period: C0 (Vmax/W) g T²/4π², over the height."""
        acceleration = self.max_base_shear / self.weight * self.mode.gravity
        displacement = acceleration * (self.periods[0] / (2 * math.pi)) ** 2
        return float(self.mode.roof_factor * displacement / self.height)

    @property
    def ductility(self) -> float:
        """P695's period-based ductility, unless the code's period is longer than the first."""
        return self.ultimate_roof_drift / self.effective_yield_roof_drift

    @property
    def ultimate_roof_drift(self) -> float:
        """Where the shear has fallen to 80% of its peak, or else the last drift reached."""
        peak, limit = self.base_shear.argmax(), ULTIMATE_SHARE * self.max_base_shear
        fallen = peak + np.flatnonzero(self.base_shear[peak:] <= limit)
        if not fallen.size:
            return float(self.roof_drift[-1])
        around = [fallen[0], fallen[0] - 1]
        return float(np.interp(limit, self.base_shear[around], self.roof_drift[around]))

    @property
    def complete(self) -> bool:
        """Whether the shear did fall to 80%; if not, the ultimate drift is a lower bound."""
        after = self.base_shear[self.base_shear.argmax() :]
        return bool(after.min() <= ULTIMATE_SHARE * self.max_base_shear)


def first_mode(model: Model) -> FirstMode:
    # SciPy would nearly double the start of each child process that runs a script.
    from sidesway.tasks.frames.modal import modes

    return FirstMode(model.masses, modes(model)[1][0], model.gravity)


def trace(
    height: float,
    weight: float,
    periods: Floats,
    mode: FirstMode,
    advance: Callable[[float], tuple[float, float] | None],
) -> Pushover:
    """Push until half the strength is gone.

    `advance` moves the frame on by about that much roof displacement, and gives the roof's
    displacement and the base shear, or None if it found no equilibrium.
    """
    drifts, shears, peak = [0.0], [0.0], 0.0
    for _ in range(round(LAST_DRIFT / DRIFT_STEP)):
        point = advance(DRIFT_STEP * height)
        if point is None:
            break
        drifts.append(point[0] / height)
        shears.append(point[1])
        peak = max(peak, point[1])
        if point[1] < LAST_SHARE * peak:
            break
    if not peak:
        raise RuntimeError("The pushover found no equilibrium in its first step.")
    return Pushover(periods, np.array(drifts), np.array(shears), weight, height, mode)
