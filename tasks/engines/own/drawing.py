"""The sketch of whatever model is built."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.engines.own.running.player import solve_eigen
from sidesway.tasks.engines.own.springs import Place, places
from sidesway.tasks.engines.sketch import INSET, Sketch


def sketch(ops: Any, commands: Sequence[Command], layout: Layout, period: float) -> Sketch:
    """The model is not fit for an analysis afterward."""
    tags = ops.getNodeTags()
    index = {tag: i for i, tag in enumerate(tags)}
    lines = [
        (index[first], index[second])
        for nodes in map(ops.eleNodes, ops.getEleTags())
        for first, second in (pairwise([*nodes[:4], nodes[0]]) if nodes[2:] else pairwise(nodes))
    ]
    axes, floors = _axes(ops, layout), [index[node] for node in layout.floor_nodes]
    nodes = np.array([_turned(ops.nodeCoord(tag), axes) for tag in tags])
    if len(ops.nodeCoord(layout.floor_nodes[0])) == 1:
        nodes = nodes[:, ::-1]
    if not (np.diff(nodes[floors, 2]) > 0).all():
        _stack(nodes, lines, dict(zip(floors, np.cumsum([0, *layout.heights]), strict=True)))
    members = defaultdict(list)
    for line in lines:
        if math.dist(*nodes[list(line)]) > 0.02 * min(layout.heights):
            for near, far in (line, line[::-1]):
                members[near].append(nodes[far] - nodes[near])
    plane = len(ops.nodeCoord(layout.floor_nodes[0])) < 3
    found = [p for p in places(commands) if not (plane and p.probe.name.endswith("y"))]
    points = [_point(p, [index[node] for node in p.nodes], nodes, members, layout) for p in found]
    return Sketch(
        nodes,
        np.array(lines, np.int64).reshape(-1, 2),
        np.array(floors),
        [str(node) for node in layout.floor_nodes],
        _mode(ops, layout, period, axes),
        [place.probe.name for place in found],
        np.reshape(points, (-1, 3)),
    )


def _axes(ops: Any, layout: Layout) -> list[int]:
    """The coordinates along the shaking, across it and up."""
    along, up = layout.direction - 1, layout.vertical if layout.up is None else layout.up
    if up is None or up == along:
        up = 2 if len(ops.nodeCoord(layout.floor_nodes[0])) != 2 and along != 2 else int(along != 1)
    return [along, 3 - along - up, up]


def _turned(vector: Sequence[float], axes: list[int]) -> Floats:
    return np.array([*vector, 0.0, 0.0])[axes]


def _stack(nodes: Floats, lines: list[tuple[int, int]], heights: dict[int, float]) -> None:
    """Raise floors that lie at one point to their heights, with the nodes that hang on them."""
    both = [*lines, *(line[::-1] for line in lines)]
    while more := {
        far: heights[near] for near, far in both if near in heights and far not in heights
    }:
        heights |= more
    nodes[list(heights), 2] = list(heights.values())


def _point(
    place: Place, own: list[int], nodes: Floats, members: dict[int, list[Floats]], layout: Layout
) -> Floats:
    if place.spring is None:
        return nodes[own[0]] + INSET * (nodes[own[-1]] - nodes[own[0]])
    middle, story = nodes[own].mean(axis=0), min(layout.heights)
    if np.ptp(nodes[own], axis=0).max() > 0.02 * story:
        return middle
    # A joint's own edges are short, and a hinge has a node that only its member reaches.
    reaching = [[m for m in members[node] if math.hypot(*m) > story / 4] for node in own]
    alone = [spans[0] for spans in reaching if len(spans) == 1]
    return middle + INSET * alone[-1] if alone else middle


def _mode(ops: Any, layout: Layout, period: float, axes: list[int]) -> Floats:
    tags, handler = ops.getNodeTags(), Command("constraints", layout.constraints)
    size = len(ops.nodeCoord(layout.floor_nodes[0]))
    for count in (1,) * (size < 3) + (3, 2, 6, 12):
        with suppress(ops.OpenSeesError):
            ops.wipeAnalysis()
            ops.constraints(*layout.constraints)
            squares, _ = solve_eigen(ops, Command("eigen", (count,)), [handler])
            shapes = [
                np.array([_turned(ops.nodeEigenvector(tag, mode)[:size], axes) for tag in tags])
                for mode, square in enumerate(squares, 1)
                if math.isclose(square, (2 * math.pi / period) ** 2, rel_tol=1e-3)
            ]
            # A symmetric building has two modes of one period, and either may lie across.
            if shapes:
                return max(
                    shapes, key=lambda shape: np.abs(shape[:, 0]).sum() / np.abs(shape).sum()
                )
    return np.full((len(tags), 3), np.nan)
