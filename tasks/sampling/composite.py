"""Central composite designs in independent standard normals (Box and Wilson 1951)."""

import math
from itertools import count

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError

_FEWEST_VARIABLES, _MOST_VARIABLES = 3, 50


def central_composite(dimension: int) -> Floats:
    """(point, variable): corners of a cube, two points on each axis, and the center.

    All but the center lie on one sphere, of the radius that gives the points a mean of 0 and a unit
    covariance. Their plain average is then the exact expectation of any cubic in Z, so that they
    need no weights. Twelve variables take 256 + 24 + 1 points.
    """
    if not _FEWEST_VARIABLES <= dimension <= _MOST_VARIABLES:
        raise InputError(
            f"a central composite design takes {_FEWEST_VARIABLES} to {_MOST_VARIABLES} random "
            f"variables, and the study has {dimension}. Remove `design`, for a Latin hypercube."
        )
    axes = math.sqrt(dimension) * np.eye(dimension)
    points = np.vstack([_corners(dimension), -axes, axes, np.zeros(dimension)])
    return points * math.sqrt(len(points) / (len(points) - 1))


def _corners(dimension: int) -> Floats:
    """A two-level fraction of resolution V: no term of a quadratic is confounded with another.

    Each variable takes the first column of a Hadamard matrix that is no product of three or fewer
    of those already taken (Sanchez and Sanchez 2005). Multiplying columns is XOR of their numbers.
    """
    columns: list[int] = []
    products = [{0}, {0}, {0}, {0}]  # of at most none, one, two and three columns
    for column in count(1):
        if column not in products[3]:
            columns.append(column)
            for order in (3, 2, 1):
                products[order] |= {column ^ other for other in products[order - 1]}
        if len(columns) == dimension:
            break
    rows = range(2 ** columns[-1].bit_length())
    return np.array([[(-1.0) ** (row & column).bit_count() for column in columns] for row in rows])
