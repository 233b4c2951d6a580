"""zeroLengthSection: a section whose deformations are the relative motions of two nodes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Domain,
    Element,
    Member,
    Parts,
    Shape,
    Spring,
    Station,
    ends,
)
from sidesway.tasks.engines.elements.zero_length import oriented, relative
from sidesway.tasks.engines.options import split, switch
from sidesway.tasks.engines.sections.section import Block

_DIRECTIONS = ("P", "Vy", "Vz", "T", "My", "Mz")


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    size = domain.dimensions
    known = {"-orient": [3, 6] if size == 2 else [6], "-doRayleigh": [1]}
    (*tags, section), options = split(arguments, [3], known)
    nodes, axes = ends(domain, tags), oriented(domain, options)
    if domain.nodes[nodes[0]].freedoms != 3 * (size - 1):
        raise UnsupportedError("its nodes, which have no rotations")
    rayleigh = "-doRayleigh" not in options or switch(options, "-doRayleigh")
    parts = Parts(nodes, [], rayleigh=rayleigh, viscous=False)
    for block in domain.sections.read(section, size):
        shapes = [relative(domain, nodes, axes, _DIRECTIONS.index(f)) for f in block.forces]
        if len(shapes) > 1:
            parts.member = _fibers(block, shapes)
        elif block.fibers:
            parts.springs.append(Spring(shapes[0], 1.0, block.fibers[0].material))
        else:
            parts.springs.append(Spring(shapes[0], block.elastic))
    return parts


def _fibers(block: Block, shapes: list[Shape]) -> Member:
    """As a beam of unit length, of which each plane's first end bends."""
    size, places = 3 * (len(shapes) - 1), [0, 1, 3][: len(shapes)]
    rows = [shapes[places.index(row)] if row in places else {} for row in range(size)]
    depth = max(abs(group.levers[:, 1:]).max() for group in block.fibers) or 1.0
    units = [1.0] + [1 / depth] * (size - 1)
    station = Station(np.eye(size)[places], 1.0, block.fibers, units[: len(shapes)])
    return Member("straight", rows, units, 1.0, np.zeros((size, size)), [station])


ELEMENTS = (Element(("zeroLengthSection",), build),)
