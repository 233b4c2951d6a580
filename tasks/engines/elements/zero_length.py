"""zeroLength: a material on each of some directions between two nodes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Domain,
    Element,
    Parts,
    Shape,
    Spring,
    combined,
    ends,
    moving,
    triad,
    turning,
)
from sidesway.tasks.engines.options import ANY_COUNT, split, switch

MATERIALS = {"-mat": ANY_COUNT, "-dir": ANY_COUNT, "-dof": ANY_COUNT}


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    tags, options = split(arguments, [2], MATERIALS | {"-orient": [3, 6], "-doRayleigh": [0, 1]})
    nodes = ends(domain, tags)
    axes, springs = oriented(domain, options), []
    for material, direction in directed(options, 6):
        # In the plane, 3 and 6 both mean the rotation.
        index = 5 if domain.dimensions == 2 and direction == 2 else direction
        springs.append(Spring(relative(domain, nodes, axes, index), 1.0, material))
    return Parts(nodes, springs, rayleigh=switch(options, "-doRayleigh"))


def oriented(domain: Domain, options: Mapping[str, list[Any]]) -> Floats:
    given = options.get("-orient", [1, 0, 0])
    x, y = np.array([*given, 0, 1, 0][:6], float).reshape(2, 3)
    if domain.dimensions == 2:
        if x[2]:
            raise UnsupportedError("its -orient, which is out of the plane")
        # OpenSeesPy passes over a second vector. `tcl/mirror.py` sees to a Tcl script's.
        y = np.array([-x[1], x[0], 0.0])
    return triad(x, y)


def directed(options: Mapping[str, list[Any]], most: int) -> list[tuple[int, int]]:
    """Each material's tag, and its direction counted from zero."""
    materials, directions = options.get("-mat", []), options.get("-dir") or options.get("-dof", [])
    if len(materials) != len(directions) or not set(directions) <= set(range(1, most + 1)):
        raise UnsupportedError("its -mat and -dir")
    return [(int(tag), int(way) - 1) for tag, way in zip(materials, directions, strict=True)]


def relative(domain: Domain, nodes: Sequence[int], axes: Floats, direction: int) -> Shape:
    """The second node's motion less the first's: along an axis for 0 to 2, about one for 3 to 5."""
    motion = moving if direction < 3 else turning
    first, second = (motion(domain, node, axes[direction % 3]) for node in nodes)
    return combined((-1, first), (1, second))


ELEMENTS = (Element(("zeroLength",), build),)
