"""The shape of whatever model is built: its supports, its masses, and which way is up."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.engines.own.running.vocabulary import option


def extent(ops: Any) -> float:
    points = [ops.nodeCoord(node) for node in ops.getNodeTags()]
    return max((max(axis) - min(axis) for axis in zip(*points, strict=False)), default=0.0)


def upward(ops: Any, build: Build) -> int | None:
    """The index of the upward coordinate: y in 2D, and y or z in 3D. None if nothing tells."""
    points = {node: ops.nodeCoord(node) for node in ops.getNodeTags()}
    dimensions = max(map(len, points.values()), default=0)
    if dimensions < 3:
        return 1 if dimensions == 2 else None
    normals = {call[0] - 1 for call in build.calls("rigidDiaphragm")} & {1, 2}
    if len(normals) == 1:
        return normals.pop()
    every = np.array([point for point in points.values() if len(point) == 3])
    held = [node for node in ops.getFixedNodes() if {1, 2, 3} <= set(ops.getFixedDOFs(node))]
    base, margin = np.array([points[node] for node in held]), 1e-3 * np.ptp(every, axis=0).max()
    rising = [
        axis for axis in (1, 2) if held and every[:, axis].max() > base[:, axis].max() + margin
    ]
    level = [axis for axis in rising if np.ptp(base[:, axis]) <= margin]
    for axes in (level, rising):
        if len(axes) == 1:
            return axes[0]
    for pattern in build.patterns.values():
        if -min(pattern.nodal[1:]) > 0.9 * math.hypot(*pattern.nodal):
            return pattern.nodal.index(min(pattern.nodal[1:]), 1)
    return None


def supports(ops: Any, commands: Iterable[Command], direction: int) -> set[int]:
    """The nodes that move with the ground: those fixed in the direction, or tied to such."""
    held = {node for node in ops.getFixedNodes() if direction in ops.getFixedDOFs(node)}
    ties = [
        set(command.arguments[:2])
        for command in commands
        if command.name == "equalDOF" and direction in command.arguments[2:]
    ]
    while joined := [tie for tie in ties if len(tie & held) == 1]:
        held.update(*joined)
    return held


def free_masses(ops: Any, commands: list[Command], direction: int) -> dict[int, float]:
    """The mass that the ground shakes at each node, with half of each element's at either end."""
    masses: dict[int, float] = defaultdict(float)
    for node in ops.getNodeTags():
        if direction <= len(ops.nodeDisp(node)):
            masses[node] = ops.nodeMass(node, direction)
    standing = set(ops.getEleTags())
    for name, arguments, _ in commands:
        given = option(arguments, "-mass", "-rho") if name == "element" else None
        if given and arguments[1] in standing:
            ends = ops.eleNodes(arguments[1])[:2]
            is_total = "Link" in arguments[0] or "Bearing" in arguments[0]
            length = 1.0 if is_total else math.dist(*map(ops.nodeCoord, ends))
            for node in ends:
                masses[node] += given[0] * length / 2
    held = supports(ops, commands, direction)
    return {node: mass for node, mass in masses.items() if mass > 0 and node not in held}
