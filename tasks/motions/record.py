"""One component of a ground motion."""

from dataclasses import dataclass

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError


@dataclass(frozen=True, eq=False)
class Record:
    """Ground acceleration in g, sampled every `dt` seconds from time zero.

    `normalization` is FEMA P695's factor for a member of its sets, and None for other records.
    It has not been applied to `acceleration`. `across` is a second horizontal component of the
    same length, where a 3D model is shaken by both at once.
    """

    name: str
    dt: float
    acceleration: Floats
    vertical: bool = False
    normalization: float | None = None
    across: Floats | None = None

    def __post_init__(self) -> None:
        values = np.asarray(self.acceleration, dtype=float)
        object.__setattr__(self, "acceleration", values)
        if not 0 < self.dt < np.inf:
            raise InputError(f"{self.name}: the time step is {self.dt:g}. Give seconds, above 0.")
        if values.ndim != 1 or not values.size or not np.isfinite(values).all():
            raise InputError(f"{self.name}: give the acceleration as one list of finite numbers.")
        if self.across is not None:
            across = np.asarray(self.across, dtype=float)
            object.__setattr__(self, "across", across)
            if across.shape != values.shape or not np.isfinite(across).all():
                raise InputError(f"{self.name}: give across as {values.size} finite numbers too.")

    @property
    def npts(self) -> int:
        return len(self.acceleration)

    @property
    def pga(self) -> float:
        return float(np.abs(self.acceleration).max())
