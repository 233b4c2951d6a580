"""A built model's floors, its units and the direction of shaking: as given, or else as found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidesway.tasks.engines.own.floors import find_floors
from sidesway.tasks.engines.own.geometry import free_masses, upward
from sidesway.tasks.engines.own.gravity import find_gravity
from sidesway.tasks.engines.own.model import ModelTable
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.settings import validate


@dataclass(frozen=True)
class Reading:
    """`found` holds what was not given, and `lines` say what each was found from."""

    layout: Layout
    found: ModelTable
    lines: list[str]


def read_layout(
    ops: Any, build: Build, given: ModelTable, constants: Mapping[str, float]
) -> Reading:
    """Raises `InputError` for a model whose drifts would mean nothing."""
    found: dict[str, Any] = {}
    lines: list[str] = []

    def take(key: str, value: Any, source: str) -> Any:
        found[key] = value
        lines.append(f"{key} = {value}, from {source}")
        return value

    if not (tags := ops.getNodeTags()):
        raise InputError("no model is left standing. Build one, and do not wipe it.")
    dimensions, up = max(len(ops.nodeCoord(node)) for node in tags), upward(ops, build)
    direction = given.direction or take("direction", *_direction(build, dimensions, up))
    if direction > dimensions:
        raise InputError(f"direction is {direction}, but the model has {dimensions} dimensions.")
    if not given.floor_nodes and direction - 1 == up:
        raise InputError(f"direction is {direction}, which is upward. Give a horizontal one.")
    nodes = given.floor_nodes or take("floor_nodes", *find_floors(ops, build, direction, up))
    _check_nodes(ops, nodes, direction)
    if given.story_heights is None:
        vertical, heights = _measure(ops, nodes, direction, up)
        up = vertical if dimensions > 1 else None
    elif len(given.story_heights) == len(nodes) - 1:
        vertical, heights = None, given.story_heights
    else:
        raise InputError(
            f"story_heights has {len(given.story_heights)} items, but the {len(nodes)} "
            f"floor_nodes make {len(nodes) - 1} stories. Give one height a story."
        )
    gravity = given.gravity or take(
        "gravity", *find_gravity(heights, _weight_over_mass(ops, build, direction, up), constants)
    )
    across = _across(ops, nodes, direction, up) if dimensions == 3 else None
    layout = Layout(list(nodes), heights, gravity, direction, vertical, handler(build), up, across)
    return Reading(layout, ModelTable(**found), lines)


def read_returned(returned: object) -> ModelTable:
    """What a function says of its model. One that names its floors is shaken in x by default."""
    if returned is None:
        return ModelTable()
    if not isinstance(returned, Mapping):
        raise InputError(
            f"the function returned {quote(returned)}. Have it return nothing, or end it with "
            'return {"floor_nodes": [base, first floor, ..., roof], "gravity": g}.'
        )
    plain = {key: _plain(value) for key, value in returned.items()}
    table = validate(ModelTable, plain, "the returned dictionary")
    return table.over(ModelTable(direction=1)) if table.floor_nodes else table


def handler(build: Build) -> tuple[Any, ...]:
    """The model's own handler, unless that is Plain and would ignore a rigid constraint.

    Transformation cannot be the rule: it mishandles the chains of equalDOF that Plain allows.
    """
    chosen = [("Plain",), *build.calls("constraints")][-1]
    rigid = build.has_joints() or build.calls("rigidDiaphragm", "rigidLink", "equalDOF_Mixed")
    return ("Transformation",) if rigid and chosen[0] == "Plain" else chosen


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range) else value


def _direction(build: Build, dimensions: int, up: int | None) -> tuple[int, str]:
    if dimensions < 3:
        return 1, f"its being in {dimensions}D"
    shaken = {call[2] for _, call, _ in build.motions if call[0] == "UniformExcitation"}
    shaken &= {1, 2, 3} - {None if up is None else up + 1}
    other = "; for the other, set direction under [model]"
    if len(shaken) == 1:
        return shaken.pop(), f"its own ground motion{other}"
    return 1, f"the default for a 3D model{other}"


def _across(ops: Any, nodes: list[int], direction: int, up: int | None) -> int | None:
    """The other horizontal direction, unless the floors are held in it."""
    if up is None or up + 1 == direction:
        return None
    (other,) = {1, 2, 3} - {direction, up + 1}
    return None if any(other in ops.getFixedDOFs(node) for node in nodes[1:]) else other


def _weight_over_mass(ops: Any, build: Build, direction: int, up: int | None) -> float:
    weight = sum(abs(one.factor) * one.resultants(up)[1] for one in build.patterns.values())
    mass = sum(free_masses(ops, build.commands, direction).values())
    return weight / mass if mass else 0.0


def _check_nodes(ops: Any, nodes: list[int], direction: int) -> None:
    existing = set(ops.getNodeTags())
    for node in nodes:
        if node not in existing:
            raise InputError(f"floor_nodes lists node {node}, which the model does not have.")
        if nodes.count(node) > 1:
            raise InputError(f"floor_nodes lists node {node} twice. Give one node a level.")
    for node in nodes[1:]:
        if direction in ops.getFixedDOFs(node):
            raise InputError(
                f"floor_nodes lists node {node} as a floor, but it is fixed in direction "
                f"{direction}. List the base first, then one node that sways with each floor."
            )


def _measure(ops: Any, nodes: list[int], direction: int, up: int | None) -> tuple[int, list[float]]:
    """The axis that the floors climb along, which in 3D may be y or z, and their rises."""
    rises = np.diff([ops.nodeCoord(node) for node in nodes], axis=0)
    axes = [axis for axis in range(1, rises.shape[1]) if axis != direction - 1]
    climbing = [axis for axis in (axes if rises.shape[1] > 1 else [0]) if rises[:, axis].min() > 0]
    if len(climbing) == 2:
        # Floor nodes that also step sideways: the supports tell which way is up.
        held = [node for node in ops.getFixedNodes() if direction in ops.getFixedDOFs(node)]
        base = np.array([ops.nodeCoord(node) for node in held])
        level = [axis for axis in climbing if base.size and not np.ptp(base[:, axis])]
        climbing = level if len(level) == 1 else [axis for axis in climbing if axis == up]
    if len(climbing) != 1:
        raise InputError(
            f"floor_nodes {quote(nodes)} do not climb along one axis, y or z, across direction "
            f"{direction}. List them from the base up, one a level, or give story_heights under "
            "[model]."
        )
    return climbing[0], rises[:, climbing[0]].tolist()
