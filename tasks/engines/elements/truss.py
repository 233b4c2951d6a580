"""truss and corotTruss: a bar of one material, with small displacements or with large ones."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Domain,
    Element,
    Member,
    Parts,
    Spring,
    Station,
    combined,
    ends,
    lumped,
    moving,
    triad,
)
from sidesway.tasks.engines.elements.zero_length import relative
from sidesway.tasks.engines.options import split, switch


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    known = {"-rho": [1], "-cMass": [1], "-doRayleigh": [1]}
    (*tags, area, material), options = split(arguments, [4], known)
    first, second = nodes = ends(domain, tags)
    span = domain.nodes[second].at - domain.nodes[first].at
    if not (length := math.hypot(*span)):
        raise UnsupportedError("its length of zero")
    along = [moving(domain, node, span / length**2) for node in nodes]
    strain = combined((-1, along[0]), (1, along[1]))
    mass = options.get("-rho", [0.0])[0] * length
    masses = lumped(domain, nodes, mass)
    if mass and switch(options, "-cMass"):
        masses = [
            ({(first, i): 1.0, (second, i): sign}, mass * share)
            for i in range(domain.dimensions)
            for sign, share in ((1.0, 1 / 4), (-1.0, 1 / 12))
        ]
    springs = [Spring(strain, area * length, int(material))]
    return Parts(nodes, springs, masses=masses, rayleigh=switch(options, "-doRayleigh"))


def turning(arguments: Sequence[Any], domain: Domain) -> Parts:
    parts, size = build(arguments, domain), domain.dimensions
    if size == 1:
        return parts
    span = domain.nodes[parts.nodes[1]].at - domain.nodes[parts.nodes[0]].at
    length, (_, volume, material) = math.hypot(*span), parts.springs.pop()
    axes = triad(span, np.eye(3)[abs(span[:size]).argmin()])
    rows = [relative(domain, parts.nodes, axes, axis) for axis in range(size)]
    assert material is not None
    block = domain.sections.single(material, "P")
    station = Station(np.array([[1 / length]]), volume, block.fibers, [1.0])
    constant = np.array([[block.elastic * volume / length**2]])
    parts.member = Member(
        "bar", rows, [1.0] * size, length, constant, [station] * len(block.fibers)
    )
    return parts


ELEMENTS = Element(("truss", "Truss"), build), Element(("corotTruss", "CorotTruss"), turning)
