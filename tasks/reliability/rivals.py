"""A quick look for design points besides the one that a search from the origin found."""

import math
from contextlib import suppress
from itertools import combinations

import numpy as np
from numpy.linalg import norm

from sidesway.tasks.arrays import Floats
from sidesway.tasks.expressions import Expression
from sidesway.tasks.reliability.functions import Function
from sidesway.tasks.reliability.limit_state import LimitState, OutOfCallsError
from sidesway.tasks.reliability.search import Point, SearchError, linearize, search

# A point whose β² is this much greater holds under a hundredth of the nearest's probability.
_REACH = 9.0
_MOST_SEARCHES, _MOST_FOR_DIAGONALS = 6, 6


def rivals(g: LimitState, point: Point, step: float, thorough: bool = False) -> list[Point]:
    """Other design points that matter, nearest first.

    g is tried opposite `point`, at its mirror images and along each axis. A search starts wherever
    it has changed sign though no tangent plane so far says that it should. A `thorough` look
    adds the diagonals. Any other spares a costly model, and the regions that adjoin `point`'s.
    """
    is_cheap = isinstance(g.problem.evaluate, Expression | Function)
    if not (is_cheap or thorough):
        return []
    sign, radius = math.copysign(1, point.beta), math.sqrt(point.beta**2 + _REACH)
    found, undefined = [point], g.first_undefined
    # A function need not work so far from its design point.
    with suppress(Exception if is_cheap else OutOfCallsError), np.errstate(all="ignore"):
        starts = _unexplained(radius * _directions(sign * point.alpha, thorough), point, sign)
        starts = starts[sign * g(starts) < 0]
        if not thorough:
            between = starts + sign * radius * point.alpha
            lengths = np.maximum(norm(between, axis=1, keepdims=True), 1e-3)
            starts = starts[~(sign * g(radius * between / lengths) < 0)]
        for _ in range(_MOST_SEARCHES):
            if not len(starts):
                break
            start, starts = starts[0], starts[1:]
            with suppress(SearchError):
                other = search(g, linearize(g, start, g.at(start), step), step)[-1]
                if 0 < sign * other.beta < radius and all(norm(other.u - p.u) > 0.3 for p in found):
                    found.append(other)
                    starts = _unexplained(starts, other, sign)
    g.first_undefined = undefined  # What g is so far out is of no concern to the user.
    return sorted(found[1:], key=lambda each: abs(each.beta))


def describe(g: LimitState, others: list[Point]) -> str:
    values = list(g.named(others[0].u).items())[:6]
    where = ", ".join(f"{name} = {value:.4g}" for name, value in values)
    return (
        f"g has more than one design point: another is at {where}, with β = {others[0].beta:.3g}."
    )


def _directions(toward: Floats, thorough: bool) -> Floats:
    axes = np.eye(len(toward))
    if thorough and 1 < len(axes) <= _MOST_FOR_DIAGONALS:
        pairs = [a + side * b for a, b in combinations(axes, 2) for side in (1, -1)]
        axes = np.vstack([axes, np.array(pairs) / math.sqrt(2)])
    mirrors = (toward - 2 * np.diag(toward))[np.abs(toward) > 0.3]
    return np.unique(np.vstack([-toward, mirrors, -mirrors, axes, -axes]).round(6), axis=0)


def _unexplained(u: Floats, point: Point, sign: float) -> Floats:
    return u[sign * (u @ point.alpha) < abs(point.beta) - 0.5]
