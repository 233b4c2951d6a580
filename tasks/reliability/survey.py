"""Finding the regions of failure with uniform points, and fitting boxes to them."""

import math

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.reliability import boxes, mixture
from sidesway.tasks.reliability.boxes import Boxes, Cube
from sidesway.tasks.reliability.limit_state import Side
from sidesway.tasks.reliability.regions import walk

_HALF_WIDTHS = (5.0, 7.0, 9.0)
# The cube leaves out at most this share of the probability that is sought.
_OUTSIDE = 1e-3
# The points of a survey to each scout, and a scout's steps.
_PER_SCOUT, _STEPS = 15, 12
_MOST_SURVEYS, _MOST_TRIALS, _HEAVIEST = 4, 5, 10
# A scout is lost where one point would stand for this many times the mean.
_LOST = 100


def learn(side: Side, rng: np.random.Generator, size: int) -> tuple[Boxes, Cube, Floats]:
    """Boxes from batches of `size` points, their cube, and scouts that had no part in the fit."""
    cube, found = _first_failures(side, rng, size)
    fitted, trials = boxes.unfitted(cube), _Trials(side, rng, size)
    scouts, fresh = found[:0], _scouts(side, rng, found, size)
    # The calls for a new survey and its scouts, without which no fit is kept.
    check = 2 * size + _STEPS
    for done in range(_MOST_SURVEYS if len(fresh) else 0):
        if done and side.g.remaining < check + size:
            break
        scouts = rng.permutation(np.vstack([scouts, fresh]))
        clusters = boxes.about_clusters(scouts, np.ones(len(scouts)), rng)
        broad = boxes.blend((0.5, clusters), (0.5, boxes.about_each(scouts)))
        with side.g.keeping(check):
            trials.refine(cube, broad)
        needed = -special.ndtri(max(_OUTSIDE * trials.probability, 1e-100) / (2 * cube.dimension))
        cube = Cube(cube.dimension, max(cube.half_width, float(needed)))
        fitted = trials.boxes(cube, broad)
        u = cube.draw(rng, min(size, side.g.remaining // 2))
        u = u[side.may_hold(u)]
        found = u if len(u) >= size // _PER_SCOUT + 1 else np.vstack([u, found])
        fresh = _scouts(side, rng, found, size)
        if not (fitted.weights(fresh) > _LOST * trials.probability).any():
            break
    return fitted, cube, fresh


def _first_failures(side: Side, rng: np.random.Generator, size: int) -> tuple[Cube, Floats]:
    """The cube, widened or filled further until it holds a few failures, and those."""
    found = np.empty((0, side.g.dimension))
    while True:
        for half_width in _HALF_WIDTHS:
            cube = Cube(side.g.dimension, half_width)
            u = cube.draw(rng, min(size, side.g.remaining))
            found = np.vstack([found, u[side.may_hold(u)]])
            if len(found) >= 3 or not side.g.remaining:
                return cube, found
        size = min(2 * size, side.g.block)


def _scouts(side: Side, rng: np.random.Generator, found: Floats, size: int) -> Floats:
    """From the heaviest point, and then each time from one that is heavy and lies another way."""
    count = min(max(size // _PER_SCOUT, 1), side.g.remaining // _STEPS)
    if not (count and len(found)):
        return found[:0]
    radii = np.linalg.norm(found, axis=1)
    directions, chosen = found / radii[:, None], [radii.argmin()]
    likeness = np.full(len(found), -1.0)
    while len(chosen) < min(count, len(found)):
        likeness = np.maximum(likeness, directions @ directions[chosen[-1]])
        chosen.append(((1 - likeness) / radii**2).argmax())
    return walk(side, rng, found[np.resize(chosen, count)], _STEPS)


class _Trials:
    """Batches of points that are drawn from the boxes so far, to fit closer ones."""

    def __init__(self, side: Side, rng: np.random.Generator, size: int) -> None:
        self.side, self.rng, self.size = side, rng, size
        self.u, self.weights, self.count = np.empty((0, side.g.dimension)), np.empty(0), 0
        self.probability = 1.0
        self.close: Boxes | None = None

    def boxes(self, cube: Cube, broad: Boxes) -> Boxes:
        """The cube and the scouts' `broad` boxes keep a share, so that no region is forgotten."""
        return boxes.blend((0.12, boxes.unfitted(cube)), (0.18, broad), (0.7, self.close or broad))

    def refine(self, cube: Cube, broad: Boxes) -> None:
        for trial in range(_MOST_TRIALS):
            if self.side.g.remaining < self.size:
                return
            fitted = self.boxes(cube, broad)
            u = fitted.draw(self.rng, self.size)
            u = self.rng.permutation(u[self.side.may_hold(u)])
            self.u = np.vstack([self.u, u])
            self.weights = np.append(self.weights, fitted.weights(u))
            self.count += self.size
            if len(self.u) < _HEAVIEST:
                continue
            # The largest weights are cut, so that none rules. Their points get boxes of their own.
            order = np.argsort(-self.weights)
            cut = np.minimum(self.weights, self.weights[order[int(math.sqrt(len(order)) / 2)]])
            self.probability = float(cut.sum() / self.count)
            offered = boxes.blend(
                (0.7, boxes.about_clusters(self.u, cut, self.rng)),
                (0.1, boxes.about_each(self.u[order[:_HEAVIEST]])),
                (0.2, broad),
            )
            self.close = offered.shared_for(self.u, cut)
            if trial and mixture.effective_size(cut) > 40 + 12 * cube.dimension:
                return
