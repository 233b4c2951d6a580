"""A pushover of whatever model is built, under FEMA P695's loads."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.opensees.history import TOLERANCE
from sidesway.tasks.engines.opensees.ladder import Ladder
from sidesway.tasks.engines.own.floors import floor_masses
from sidesway.tasks.engines.own.geometry import free_masses
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.engines.own.running.player import solve_eigen
from sidesway.tasks.engines.pushover import FirstMode, Pushover, trace
from sidesway.tasks.errors import InputError

_TAG = 987_654_322


def floor_mode(
    ops: Any, commands: list[Command], layout: Layout, period: float
) -> tuple[FirstMode, float]:
    """The floors' masses with the mode of that period, and the model's weight."""
    masses = free_masses(ops, commands, layout.direction)
    points = {node: ops.nodeCoord(node) for node in (*masses, *layout.floor_nodes)}
    mode = on_floors(masses, points, layout, _shape(ops, layout, period))
    return mode, layout.gravity * sum(masses.values())


def on_floors(
    masses: Mapping[int, float],
    points: Mapping[int, Sequence[float]],
    layout: Layout,
    shape: Floats,
) -> FirstMode:
    """A mode of the floors, with the nodes' masses gathered on them."""
    up = layout.vertical if layout.up is None else layout.up
    mode = FirstMode(floor_masses(masses, points, layout.floor_nodes, up), shape, layout.gravity)
    if not mode.masses @ mode.shape:
        raise InputError(
            "the floors have no mass to set a pushover's loads by. Put it on the floor_nodes."
        )
    return mode


def push(
    ops: Any,
    commands: Sequence[Command],
    layout: Layout,
    mode: FirstMode,
    weight: float,
    periods: Floats,
    system: str,
) -> Pushover:
    (base, *floors), direction = layout.floor_nodes, layout.direction
    ops.timeSeries("Linear", _TAG)
    ops.pattern("Plain", _TAG, _TAG)
    for node, load in zip(floors, mode.loads.tolist(), strict=True):
        freedoms = range(1, len(ops.nodeDisp(node)) + 1)
        ops.load(node, *(load if freedom == direction else 0.0 for freedom in freedoms))
    ops.constraints(*layout.constraints)
    ops.numberer("RCM")
    ops.system(system)
    control = _leader(commands, floors[-1], direction)

    def attempt(size: float) -> int:
        ops.integrator("DisplacementControl", control, direction, size)
        return ops.analyze(1)

    def roof() -> float:
        return ops.nodeDisp(floors[-1], direction) - ops.nodeDisp(base, direction)

    ladder, start = Ladder(ops, attempt, TOLERANCE * min(layout.heights)), roof()
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")

    def advance(size: float) -> tuple[float, float] | None:
        return (roof() - start, ops.getTime()) if ladder.step(size) else None

    return trace(sum(layout.heights), weight, periods, mode, advance)


def _shape(ops: Any, layout: Layout, period: float) -> Floats:
    handler = Command("constraints", layout.constraints)
    for count in (1, 3, 6, 12, 24):
        ops.wipeAnalysis()
        ops.constraints(*layout.constraints)
        squares, _ = solve_eigen(ops, Command("eigen", (count,)), [handler])
        shapes = [
            [ops.nodeEigenvector(node, mode, layout.direction) for node in layout.floor_nodes[1:]]
            for mode, square in enumerate(squares, 1)
            if math.isclose(square, (2 * math.pi / period) ** 2, rel_tol=1e-3)
        ]
        # A symmetric building has two modes of one period, and either may lie across the shaking.
        if shapes and not math.isclose(squares[-1], squares[0], rel_tol=1e-3):
            return np.array(max(shapes, key=lambda shape: abs(shape[-1])))
        if shapes and len(ops.nodeCoord(layout.floor_nodes[0])) < 3:
            return np.array(shapes[0])
    raise InputError(f"OpenSees does not find the mode of {period:.3g} s. Check the masses.")


def _leader(commands: Sequence[Command], node: int, direction: int) -> int:
    """The node that this one follows. Only a free one can be under displacement control."""
    leaders: dict[int, int] = {}
    for name, arguments, _ in commands:
        if name == "equalDOF" and direction in arguments[2:]:
            leaders[arguments[1]] = arguments[0]
        elif name in ("rigidDiaphragm", "rigidLink"):
            leaders |= dict.fromkeys(arguments[2:], arguments[1])
        elif name == "element" and arguments[0] == "Joint2D":
            leaders |= dict.fromkeys(arguments[2:6], arguments[6])
    while node in leaders:
        node = leaders.pop(node)
    return node
