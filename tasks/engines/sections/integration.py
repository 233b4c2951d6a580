"""Where a member's sections lie and what each weighs, both as shares of its length."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Legendre, legendre

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.options import ANY_COUNT, split

# OpenSees has tables up to here.
_MOST_POINTS = 10
# From an end, in hinge lengths: each point's place and weight, and whether it has the hinge's
# section. Two Gauss points take what is left (Scott and Fenves 2006).
_HINGES = {
    "HingeRadau": [(0.0, 1.0, True), (8 / 3, 3.0, False)],
    "HingeRadauTwo": [(0.0, 0.25, True), (2 / 3, 0.75, True)],
    "HingeMidpoint": [(0.5, 1.0, True)],
    "HingeEndpoint": [(0.0, 1.0, True)],
}
_FEWEST_POINTS = {"Lobatto": 2, "Legendre": 1, "Radau": 1, "NewtonCotes": 2, "Trapezoidal": 2}
RULES = (*_FEWEST_POINTS, *_HINGES)


class Point(NamedTuple):
    place: float
    weight: float
    section: Any


def points(kind: str, arguments: Sequence[Any], length: float) -> list[Point]:
    """From the arguments of `beamIntegration` after the tag."""
    if kind in _HINGES:
        return hinged(kind, length, *split(arguments, [5])[0])
    if kind not in _FEWEST_POINTS:
        raise UnsupportedError
    numbers = split(arguments, ANY_COUNT)[0]
    count, *sections = [numbers[1], *numbers[:1] * numbers[1]] if len(numbers) == 2 else numbers
    if count != len(sections) or not _FEWEST_POINTS[kind] <= count <= _MOST_POINTS:
        raise UnsupportedError(f"its {count} integration points")
    return list(map(Point, *_rule(kind, count).tolist(), sections))


def hinged(
    kind: str, length: float, first: Any, near: float, second: Any, far: float, inner: Any
) -> list[Point]:
    """With the sections and the lengths of the two hinges, and the section between them."""
    near, far, rule = near / length, far / length, _HINGES[kind]
    reach = sum(weight for _, weight, _ in rule)
    rest = 1 - reach * (near + far)
    return [
        *(Point(x * near, w * near, first if own else inner) for x, w, own in rule),
        *(Point(reach * near + rest * x, rest * w, inner) for x, w in _rule("Legendre", 2).T),
        *(Point(1 - x * far, w * far, second if own else inner) for x, w, own in rule[::-1]),
    ]


@cache
def _rule(kind: str, count: int) -> Floats:
    """Places and weights. Given the places, the weights integrate all the polynomials they can."""
    if kind == "Legendre":
        places = legendre.leggauss(count)[0]
    elif kind == "Radau":
        places = np.append(-1, (Legendre.basis(count) + Legendre.basis(count - 1)).roots()[1:])
    elif kind == "Lobatto":
        places = np.array([-1, *Legendre.basis(count - 1).deriv().roots(), 1])
    else:
        places = np.linspace(-1, 1, count)
    weights = np.linalg.solve(legendre.legvander(places, count - 1).T, np.eye(count)[0])
    if kind == "Trapezoidal":
        weights = np.array([0.5, *[1] * (count - 2), 0.5]) / (count - 1)
    return np.array([(places + 1) / 2, weights])
