"""One analysis step by step: its drifts, its hinges' loops, and the damage that those show."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from sidesway.tasks.arrays import Floats, Integers

# Of the elastic deformation at the largest force; or in radians, for a plastic rotation.
_YIELDED, _PLASTIC_ROTATION = 0.1, 0.002
_PAST_PEAK, _FAILED = 0.05, 0.5


class Damage(IntEnum):
    """A hinge's state. Stores hold these numbers, so they never change."""

    ELASTIC = 0
    YIELDED = 1
    PAST_PEAK = 2
    FAILED = 3


@dataclass(frozen=True, eq=False)
class History:
    """Each array has a row for each converged step of the record.

    `drifts` are signed ratios, by component and story. `deformations` and `forces` have a column
    for each of `hinges`, in the model's units: a rotation and a moment, for a hinge that turns.
    """

    time: Floats
    drifts: Floats
    hinges: list[str]
    deformations: Floats
    forces: Floats

    def peak_drifts(self) -> Floats:
        """The drifts at the moment of the largest."""
        if not len(self.time):
            return np.zeros(self.drifts.shape[1:])
        return self.drifts[np.abs(self.drifts).max(axis=(1, 2)).argmax()]

    def damage(self) -> tuple[Integers, Floats]:
        """Each hinge's `Damage`, and the share of its strength lost at its farthest excursion."""
        loops = zip(self.hinges, self.deformations.T, self.forces.T, strict=True)
        found = np.array([_damage(*loop) for loop in loops]).reshape(-1, 2)
        return found[:, 0].astype(np.int64), found[:, 1]


def is_member_end(name: str) -> bool:
    """Whether a hinge is the end of a fiber member, whose deformation is all plastic."""
    return name.rpartition("/")[2] in ("i", "j", "iy", "jy")


def _damage(name: str, deformation: Floats, force: Floats) -> tuple[int, float]:
    """From the loops alone, so that it holds for any material."""
    largest = np.abs(force).max(initial=0)
    if not largest:
        return Damage.ELASTIC, 0.0
    plastic, allowed = deformation, _PLASTIC_ROTATION
    if not is_member_end(name):
        first = int(np.argmax(np.abs(force) >= 0.05 * largest))
        flexibility = abs(deformation[first] / force[first])
        plastic, allowed = deformation - flexibility * force, _YIELDED * flexibility * largest
    state, loss = Damage.ELASTIC, 0.0
    for sign in (1, -1):
        if (sign * plastic).max() > allowed:
            state, farthest = Damage.YIELDED, int((sign * deformation).argmax())
            peak = (sign * force[: farthest + 1]).max()
            if peak > 0.2 * largest and sign * plastic[farthest] > allowed:
                loss = max(loss, min(1 - sign * force[farthest] / peak, 1.0))
    if loss > _PAST_PEAK:
        state = Damage.FAILED if loss > _FAILED else Damage.PAST_PEAK
    return state, float(loss)
