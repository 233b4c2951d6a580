"""From a member's rows to its basic deformations, and from its basic forces back.

The basic deformations are the stretch, the two end rotations from the chord in each plane, and the
twist. A straight member has those as its rows. Any other has, along its axes at rest, how far its
second end has moved from its first, and then the rotations of each end.
"""

from typing import Any

import numpy as np

from sidesway.tasks.engines.members.algebra import angle, array, congruent, root
from sidesway.tasks.engines.members.code import Mask, where


class Straight:
    """`jacobian` is that of the `deformations`, by the rows' strains."""

    def __init__(self, member: Any, strains: Any) -> None:
        self.deformations, self.jacobian = strains, np.eye(len(strains), dtype=object)

    def forces(self, basic: Any) -> Any:
        return basic @ self.jacobian

    def tangent(self, stiffness: Any, basic: Any) -> Any:
        return congruent(stiffness, self.jacobian) + self._geometric(basic)

    def _geometric(self, basic: Any) -> Any:
        return 0.0

    def commit(self, lanes: Mask) -> None:
        """Only turning in space depends on its path."""


def _chord(length: Any, apart: Any) -> tuple[Any, Any, Any]:
    """Its direction, one over its length, and its stretch, which loses no digits so."""
    span = array(length + apart[0], *apart[1:])
    now = root(span @ span)
    return span * (1 / now), 1 / now, (2 * length * apart[0] + apart @ apart) / (now + length)


class Bar(Straight):
    def __init__(self, member: Any, strains: Any) -> None:
        self._along, self._shortness, stretch = _chord(member.length, strains)
        self.deformations, self.jacobian = array(stretch), self._along[None]

    def _geometric(self, basic: Any) -> Any:
        across = np.eye(len(self._along), dtype=object) - np.outer(self._along, self._along)
        return across * (basic[0] * self._shortness)


class Plane(Straight):
    def __init__(self, member: Any, strains: Any) -> None:
        (cosine, sine), self._shortness, stretch = _chord(member.length, strains[:2])
        self._along, self._across = array(cosine, sine, 0, 0), array(-sine, cosine, 0, 0)
        self.deformations = array(stretch, *(strains[2:] - angle(cosine, sine)))
        ends = np.eye(4, dtype=object)[2:] - self._across * self._shortness
        self.jacobian = np.vstack([self._along, ends])

    def _geometric(self, basic: Any) -> Any:
        return _swaying(self._along, self._across, basic[0], basic[1] + basic[2], self._shortness)


def _swaying(along: Any, across: Any, axial: Any, moments: Any, shortness: Any) -> Any:
    """The stiffness that comes from the turning of the axial force and of the shear."""
    mixed = np.outer(along * (moments * shortness * shortness), across)
    return np.outer(across * (axial * shortness), across) + mixed + mixed.T


class Space(Straight):
    """Each end turns by quaternions. The member's frame is the mean of the two ends', brought onto
    the chord by the shortest turn (Crisfield 1990). `jacobian` is along that frame's axes."""

    def __init__(self, member: Any, strains: Any) -> None:
        self._member, self._angles = member, strains[3:].reshape(2, 3)
        along, self._shortness, stretch = _chord(member.length, strains[:3])
        self._turns = np.array(
            [
                _product(_turn(s), t)
                for s, t in zip(self._angles - member.angles, member.turns, strict=True)
            ]
        )
        mean = _unit(self._turns.sum(axis=0))
        x, y, z = along @ _rotation(mean)
        frame = _product(mean, _unit(array(1 + x, 0.0, -z, y)))
        self._axes = np.kron(np.eye(3, dtype=object), _rotation(frame).T)
        halves = [_product(frame * array(1, -1, -1, -1), turn)[1:] for turn in self._turns]
        ends = [half * (2 + half @ half / 3) for half in halves]
        rows = np.eye(9, dtype=object)
        self._spins = rows[3:6], rows[6:]
        self._spin = np.array([(rows[3] + rows[6]) * 0.5, -rows[2], rows[1]])
        self._spin[1:] *= self._shortness
        rates = [
            (np.eye(3, dtype=object) - _skew(end * 0.5)) @ (spin - self._spin)
            for end, spin in zip(ends, self._spins, strict=True)
        ]
        self.deformations, self.jacobian = _basic(stretch, *ends), _basic(rows[0], *rates)

    def forces(self, basic: Any) -> Any:
        return super().forces(basic) @ self._axes

    def tangent(self, stiffness: Any, basic: Any) -> Any:
        return congruent(super().tangent(stiffness, basic), self._axes)

    def _geometric(self, basic: Any) -> Any:
        rows = np.eye(9, dtype=object)
        found = sum(
            _swaying(
                rows[0],
                rows[axis],
                basic[0],
                basic[2 * axis - 1] + basic[2 * axis],
                self._shortness,
            )
            for axis in (1, 2)
        )
        moments = array(-basic[5], -basic[3], basic[1]), array(basic[5], -basic[4], basic[2])
        mixed = sum(
            self._spin.T @ _skew(m * 0.5) @ s for m, s in zip(moments, self._spins, strict=True)
        )
        return found + mixed + np.transpose(mixed)

    def commit(self, lanes: Mask) -> None:
        member = self._member
        member.turns = where(lanes, self._turns, member.turns)
        member.angles = where(lanes, self._angles, member.angles)


def _basic(stretch: Any, near: Any, far: Any) -> Any:
    """A slope in the x-z plane is a rotation about −y."""
    return array(stretch, near[2], far[2], -near[1], -far[1], far[0] - near[0])


def _skew(vector: Any) -> Any:
    x, y, z = vector
    return array([0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0])


def _unit(vector: Any) -> Any:
    return vector * (1 / root(vector @ vector))


def _turn(angles: Any) -> Any:
    """The quaternion of a small rotation."""
    return _unit(array(1.0, *(angles * (0.5 + angles @ angles / 24))))


def _product(first: Any, second: Any) -> Any:
    vector = second[1:] * first[0] + first[1:] * second[0] + _skew(first[1:]) @ second[1:]
    return array(first[0] * second[0] - first[1:] @ second[1:], *vector)


def _rotation(turn: Any) -> Any:
    skew = _skew(turn[1:])
    return np.eye(3, dtype=object) + (skew * turn[0] + skew @ skew) * 2


GEOMETRIES = {"straight": Straight, "bar": Bar, "plane": Plane, "space": Space}
