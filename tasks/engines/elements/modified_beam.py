"""ModElasticBeam2d: a plane beam with stiffness factors of its own (Zareian and Medina 2010)."""

from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.chord import Chord
from sidesway.tasks.engines.elements.elastic_beam import beam
from sidesway.tasks.engines.elements.element import Domain, Element, Parts, lumped
from sidesway.tasks.engines.options import split


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    numbers, options = split(arguments, [9], {"-rho": [1]})
    first, second, area, modulus, inertia, *factors, transformation = numbers
    if domain.dimensions != 2:
        raise UnsupportedError("its use outside a plane model")
    chord = Chord(domain, (first, second), transformation)
    parts = beam(chord, modulus * area, [[modulus * inertia * k for k in factors]], [0])
    parts.masses = lumped(domain, chord.nodes, options.get("-rho", [0.0])[0] * chord.length)
    return parts


ELEMENTS = (Element(("ModElasticBeam2d", "modElasticBeam2d"), build),)
