"""A load along a beam, and what it does to the beam when that is simply supported or clamped."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.options import split


class SpanLoad(NamedTuple):
    """`forces` are its totals along the local axes. It is uniform if it has no `place`, which is a
    share of the length."""

    forces: Sequence[float]
    place: float | None
    length: float

    @classmethod
    def read(cls, arguments: Sequence[Any], planes: int, length: float) -> "SpanLoad":
        """From the arguments of `eleLoad` after -type."""
        known = {"-beamUniform": [planes, planes + 1], "-beamPoint": [planes + 1, planes + 2]}
        kind = f"-{str(arguments[0]).lstrip('-')}"
        if kind == "-beamUniform" and planes == 1 and list(arguments[3:]) == [0]:
            arguments = arguments[:3]  # The third is where the load starts.
        numbers = [*split([kind, *arguments[1:]], [0], known)[1][kind], 0.0]
        if kind == "-beamUniform":
            return cls([w * length for w in (numbers[planes], *numbers[:planes])], None, length)
        place = numbers[planes]
        forces = [f * (0 <= place <= 1) for f in (numbers[planes + 1], *numbers[:planes])]
        return cls(forces, place, length)

    @property
    def center(self) -> float:
        return 0.5 if self.place is None else self.place

    def clamped(self, releases: Sequence[int]) -> list[float]:
        """The basic forces that keep it from deforming. `releases` has a code for each plane."""
        # Two Gauss points give the end moments of a uniform load exactly.
        gauss = [0.5 + sign / math.sqrt(12) for sign in (-1, 1)]
        places = gauss if self.place is None else [self.place]
        near = -sum(x * (1 - x) ** 2 for x in places) / len(places)
        far = sum(x**2 * (1 - x) for x in places) / len(places)
        moments = [(near, far), (0, far - near / 2), (near - far / 2, 0), (0, 0)]
        basic = [-self.forces[0] * self.center]
        for force, release in zip(self.forces[1:], releases, strict=True):
            basic += [force * self.length * moment for moment in moments[release]]
        return basic + [0.0] * (len(releases) - 1)

    def at_section(self, x: float, names: Sequence[str]) -> Floats:
        """These of the section's forces, at a share of the length, with no basic forces."""
        # The share of the load that lies beyond the section, and the moment of a unit load.
        beyond, moment = 1 - x, x * (x - 1) / 2
        if self.place is not None:
            beyond, moment = float(x <= self.place), x * self.place - min(x, self.place)
        along, y, z = [*self.forces, 0.0][:3]
        shear, moment = self.center - beyond, moment * self.length
        # OpenSees gives Vz the sign of Vy under a point load, and the other under a uniform one.
        sign = -1 if self.place is None else 1
        found = {"P": along * beyond, "Mz": y * moment, "My": -z * moment, "T": 0.0}
        found |= {"Vy": y * shear, "Vz": sign * z * shear}
        return np.array([found[name] for name in names])
