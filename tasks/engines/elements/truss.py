"""truss: a bar of one material, with small displacements."""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Domain,
    Element,
    Parts,
    Spring,
    combined,
    ends,
    lumped,
    moving,
)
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


ELEMENT = Element(("truss", "Truss"), build)
