"""The constraints between nodes, and the unknowns that they leave."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import Command, UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Freedom,
    Shape,
    Tie,
    combined,
    cross,
    ends,
    moving,
    turning,
)
from sidesway.tasks.engines.general.model import Model
from sidesway.tasks.engines.options import ANY_COUNT, split

_AXES = np.eye(3)


def _equal(model: Model, leader: int, follower: int, *freedoms: int) -> Iterator[Tie]:
    most = min(model.nodes[leader].freedoms, model.nodes[follower].freedoms)
    for freedom in split(freedoms, ANY_COUNT)[0]:
        if not 1 <= freedom <= most:
            raise UnsupportedError(f"its freedom {freedom}")
        yield Tie((follower, freedom - 1), {(leader, freedom - 1): 1.0})


def _link(model: Model, kind: str, leader: int, follower: int) -> Iterator[Tie]:
    if kind in ("bar", "-bar"):
        return _equal(model, leader, follower, *range(1, model.dimensions + 1))
    if kind not in ("beam", "-beam"):
        raise UnsupportedError
    return _rigid(model, leader, follower, [0, 1, 2], [0, 1, 2])


def _diaphragm(model: Model, normal: int, leader: int, *followers: int) -> Iterator[Tie]:
    plane, axis = model.dimensions == 2, {1: 0, 2: 1, 3: 2}[normal]
    for follower in followers:
        if plane and normal < 3:
            # In a plane model the number is that of the direction which is tied.
            yield from _equal(model, leader, follower, normal)
        elif model.nodes[follower].at[axis] != model.nodes[leader].at[axis]:
            raise UnsupportedError(f"its node {follower}, which is out of its plane")
        else:
            yield from _rigid(model, leader, follower, [i for i in range(3) if i != axis], [axis])


def _rigid(
    model: Model, leader: int, follower: int, along: list[int], about: list[int]
) -> Iterator[Tie]:
    ends(model, (leader, follower))
    arm = model.nodes[follower].at - model.nodes[leader].at
    for axis in _AXES[along]:
        for freedom in moving(model, follower, axis):
            lever = cross(arm, axis) * _AXES[about].sum(axis=0)
            yield Tie(freedom, moving(model, leader, axis) | turning(model, leader, lever))
    for axis in _AXES[about]:
        for freedom in turning(model, follower, axis):
            yield Tie(freedom, turning(model, leader, axis))


COMMANDS: dict[str, Callable[..., Iterator[Tie]]] = {
    "equalDOF": _equal,
    "rigidLink": _link,
    "rigidDiaphragm": _diaphragm,
}


class Unknowns:
    """Every freedom as a sum of those that are neither fixed nor tied.

    A node at the end of an arm has two more terms, for how far the arm's turning has taken it
    from where small angles would. They are named as its freedoms -1 and -2.
    """

    def __init__(self, model: Model) -> None:
        self._fixed = model.fixed
        self._ties: dict[Freedom, list[tuple[Shape, Command]]] = {}
        self._solved: dict[Freedom, Shape | None] = {}
        self.arms = [arm for parts in model.elements.values() for arm in parts.arms]
        swung = {(arm.node, i): {(arm.node, -1 - i): 1.0} for arm in self.arms for i in (0, 1)}
        for tie, command in model.ties:
            shape = tie.shape | swung.pop(tie.freedom, {})
            self._ties.setdefault(tie.freedom, []).append((shape, command))
        self.freedoms = [
            (tag, i) for tag, node in model.nodes.items() for i in range(node.freedoms)
        ]
        self.free = [f for f in self.freedoms if f not in self._fixed and f not in self._ties]

    def of(self, freedom: Freedom) -> Shape:
        if freedom not in self._ties:
            return {} if freedom in self._fixed else {freedom: 1.0}
        if freedom not in self._solved:
            self._solved[freedom] = None
            self._solved[freedom] = self._follow(freedom)
        if (shape := self._solved[freedom]) is None:
            raise self._conflict(freedom, "in a circle")
        return shape

    def _follow(self, freedom: Freedom) -> Shape:
        ways: list[Any] = [
            combined(*((weight, self.of(other)) for other, weight in shape.items() if weight))
            for shape, _ in self._ties[freedom]
        ]
        ways += [{}] * (freedom in self._fixed)
        if any(way != ways[0] for way in ways):
            raise self._conflict(freedom, "in two ways, of which OpenSees keeps one")
        return ways[0]

    def _conflict(self, freedom: Freedom, how: str) -> UnsupportedError:
        command = self._ties[freedom][-1][1]
        return UnsupportedError(
            f"{command.place}: the fast engine cannot take {command.name}, because freedom "
            f"{freedom[1] + 1} of node {freedom[0]} is held {how}"
        )
