"""twoNodeLink: springs between two nodes that may be apart, so that its shears bring moments."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Domain,
    Element,
    Lean,
    Parts,
    Spring,
    combined,
    ends,
    lumped,
    triad,
    turning,
)
from sidesway.tasks.engines.elements.zero_length import MATERIALS, directed, relative
from sidesway.tasks.engines.options import split


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    shears = max(domain.dimensions - 1, 1)
    known = {"-orient": [3, 6], "-pDelta": [2 * shears], "-shearDist": [shears]}
    tags, options = split(arguments, [2], MATERIALS | known | {"-doRayleigh": [0], "-mass": [1]})
    nodes = ends(domain, tags)
    span = domain.nodes[nodes[1]].at - domain.nodes[nodes[0]].at
    length, axes = math.hypot(*span), _axes(domain, span, options.get("-orient", []))
    shares = options.get("-shearDist", [0.5, 0.5])
    if not all(0 <= share <= 1 for share in shares):
        raise UnsupportedError("its -shearDist, which is not from 0 to 1")
    springs, directions = [], []
    for material, direction in directed(options, domain.nodes[nodes[0]].freedoms):
        index = 5 if domain.dimensions == 2 and direction == 2 else direction
        shape = relative(domain, nodes, axes, index)
        if index in (1, 2):
            about = -axes[2] if index == 1 else axes[1]
            arms = length * shares[index - 1], length * (1 - shares[index - 1])
            turns = [turning(domain, node, about) for node in nodes]
            shape = combined((1, shape), *zip(arms, turns, strict=True))
        springs.append(Spring(shape, 1.0, material))
        directions.append(index)
    parts = Parts(nodes, springs, rayleigh="-doRayleigh" in options)
    parts.masses = lumped(domain, nodes, options.get("-mass", [0.0])[0])
    if "-pDelta" in options and 0 in directions:
        if any(options["-pDelta"]) or not length or len(set(directions)) < len(directions):
            raise UnsupportedError("its -pDelta, other than as a pair of shears over its length")
        parts.leans = [
            Lean(relative(domain, nodes, axes, index), directions.index(0), 1 / length)
            for index in directions
            if index in (1, 2)
        ]
    return parts


def _axes(domain: Domain, span: Floats, given: list[float]) -> Floats:
    if domain.dimensions == 1:
        return np.eye(3)
    x, y = span, np.array([0.0, 1.0, 0.0])
    if not (x[0] or x[2]) and x[1]:
        y = np.array([-math.copysign(1.0, x[1]), 0.0, 0.0])
    if len(given) == 6:
        x, y = np.reshape(given, (2, 3)).astype(float)
    elif given and domain.dimensions == 2:
        x = np.array(given, float)
    elif given:
        y = np.array(given, float)
    return triad(x, np.array([-x[1], x[0], 0.0]) if domain.dimensions == 2 else y)


ELEMENTS = (Element(("twoNodeLink",), build),)
