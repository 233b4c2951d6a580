"""A model's unknowns, and how each member deforms with them.

A joint is a parallelogram. Columns stand on its horizontal edges and beams frame into its vertical
ones, so the two rotations differ by the panel's shear strain; without a panel they are one unknown.
"""

from dataclasses import dataclass

import numpy as np

from sidesway.tasks.arrays import Integers
from sidesway.tasks.frames.model import Member, Model


class Numbering:
    """Positions in a displacement vector, floor by floor. Floor 0 is the fixed ground."""

    def __init__(self, model: Model) -> None:
        self.stories, self.lines = len(model.columns), len(model.columns[0])
        self._kinds = 3 if model.has_panels else 2
        self._per_floor = self._kinds * self.lines + 1
        self.size = (self.stories + 1) * self._per_floor

    def column_rotation(self, floor: int, line: int) -> int:
        return floor * self._per_floor + line

    def vertical(self, floor: int, line: int) -> int:
        return self.column_rotation(floor, line) + self.lines

    def beam_rotation(self, floor: int, line: int) -> int:
        return self.column_rotation(floor, line) + (2 * self.lines if self._kinds == 3 else 0)

    def lateral(self, floor: int) -> int:
        return floor * self._per_floor + self._kinds * self.lines

    def free(self) -> Integers:
        """The positions that hold an unknown, a row for each floor, with the lateral one last."""
        joints = np.add.outer(np.arange(self._kinds) * self.lines, np.arange(self.lines))
        floors = np.arange(1, self.stories + 1) * self._per_floor
        return np.add.outer(floors, np.append(joints, self.lateral(0)))


@dataclass(frozen=True)
class Link:
    """How a member is tied in, with each pair for its left or lower end and then the other.

    Its ends turn with `rotations`. Its chord turns, counterclockwise, by `sway` times the first of
    `translations` less the second, and by `-arms` times the `swings` that move its joints' faces.
    """

    member: Member
    rotations: tuple[int, int]
    translations: tuple[int, int]
    swings: tuple[int, int]
    sway: float
    arms: tuple[float, float]

    @property
    def chord(self) -> tuple[float, ...]:
        """The chord's rotation for a unit of each rotation, translation and swing in turn."""
        return 0.0, 0.0, self.sway, -self.sway, -self.arms[0], -self.arms[1]


def column_link(model: Model, numbers: Numbering, story: int, line: int) -> Link:
    member, top = model.columns[story][line], story + 1
    below = model.joints[story - 1][line].height if story else 0.0
    above = model.joints[story][line].height
    return Link(
        member,
        rotations=(numbers.column_rotation(story, line), numbers.column_rotation(top, line)),
        translations=(numbers.lateral(story), numbers.lateral(top)),
        swings=(numbers.beam_rotation(story, line), numbers.beam_rotation(top, line)),
        sway=1 / member.length,
        arms=(below / 2 / member.length, above / 2 / member.length),
    )


def beam_link(model: Model, numbers: Numbering, story: int, bay: int) -> Link:
    member, floor = model.beams[story][bay], story + 1
    left, right = model.joints[story][bay : bay + 2]
    return Link(
        member,
        rotations=(numbers.beam_rotation(floor, bay), numbers.beam_rotation(floor, bay + 1)),
        translations=(numbers.vertical(floor, bay), numbers.vertical(floor, bay + 1)),
        swings=(numbers.column_rotation(floor, bay), numbers.column_rotation(floor, bay + 1)),
        sway=-1 / member.length,
        arms=(left.width / 2 / member.length, right.width / 2 / member.length),
    )
