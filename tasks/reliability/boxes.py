"""Boxes in normal space that are fitted to failed points, and the points to evaluate in them.

Of endlessly many uniform points in a box, keep each with a chance in proportion to its weight,
the density. The kept points follow the normal distribution cut to the box, so they are drawn from
that at once, and each stands for an equal part of the box's probability.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.reliability import mixture

# The boxes of a nest: how many standard deviations each reaches, and its share of the points.
_REACHES = np.array([[1.0], [1.5], [2.1], [2.9], [4.0]])
_SHARES = np.array([0.25, 0.25, 0.2, 0.17, 0.13])
_ITERATIONS = 15


class Nest:
    """Boxes, one inside the next, that have faces along the rows of `axes` and are open across.

    The axes point away from the origin, so that the probabilities beyond the faces stay exact.
    """

    def __init__(self, axes: Floats, center: Floats, stds: Floats) -> None:
        self.axes, self.lower = axes, center - _REACHES * stds
        # Little probability lies beyond a far face, so to leave it open costs little.
        self.upper = np.where(center > 1, np.inf, center + _REACHES * stds)
        self.far, self.near = special.ndtr(-self.upper), special.ndtr(-self.lower)
        self.gains = _SHARES / np.maximum((self.near - self.far).prod(axis=1), 1e-300)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        box = np.searchsorted(np.cumsum(_SHARES[:-1]), rng.random(count))
        along = -special.ndtri(rng.uniform(self.far[box], self.near[box]))
        z = rng.standard_normal((count, self.axes.shape[1]))
        return z + (along - z @ self.axes.T) @ self.axes

    def crowding(self, u: Floats) -> Floats:
        """The density of its points at u, over that of plain samples."""
        along = self.axes @ u.T
        inside = (along >= self.lower[..., None]) & (along <= self.upper[..., None])
        return self.gains @ inside.all(axis=1)


@dataclass(frozen=True)
class Cube:
    """A box about the origin, whose uniform points are all evaluated, however light."""

    dimension: int
    half_width: float

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.uniform(-self.half_width, self.half_width, (count, self.dimension))

    def crowding(self, u: Floats) -> Floats:
        volume = self.dimension * math.log(2 * self.half_width / math.sqrt(2 * math.pi))
        ratio = np.exp(np.minimum(np.square(u).sum(axis=1) / 2 - volume, 600))
        return ratio * (np.abs(u) <= self.half_width).all(axis=1)


@dataclass(frozen=True, eq=False)
class Boxes:
    """Nests and cubes, with the share of the points that each gets."""

    parts: Sequence[Nest | Cube]
    shares: Floats

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        counts = zip(self.parts, rng.multinomial(count, self.shares), strict=True)
        return np.vstack([part.draw(rng, n) for part, n in counts if n])

    def weights(self, u: Floats) -> Floats:
        """The probability that a point at u stands for, times the number of points drawn."""
        return 1 / (self.shares @ np.array([part.crowding(u) for part in self.parts]))

    def shared_for(self, u: Floats, weights: Floats) -> "Boxes":
        """With the shares under which these points are likeliest, by expectation-maximization."""
        crowding, shares = np.array([part.crowding(u) for part in self.parts]), self.shares
        for _ in range(_ITERATIONS):
            shares = shares * (crowding @ (weights / (shares @ crowding + 1e-300)))
            shares /= shares.sum()
        return Boxes(self.parts, shares)


def blend(*shared: tuple[float, Boxes]) -> Boxes:
    shares: dict[Nest | Cube, float] = {}
    for share, boxes in shared:
        for part, own in zip(boxes.parts, boxes.shares, strict=True):
            shares[part] = shares.get(part, 0) + share * own
    return Boxes(list(shares), np.array(list(shares.values())) / sum(shares.values()))


def unfitted(cube: Cube) -> Boxes:
    """The cube, and all of space by weight, so that no point has an unbounded weight."""
    everywhere = Nest(np.empty((0, cube.dimension)), np.empty(0), np.empty(0))
    return Boxes([cube, everywhere], np.array([0.5, 0.5]))


def about_each(u: Floats) -> Boxes:
    """For each point, the space beyond it as seen from the origin."""
    radii = np.linalg.norm(u, axis=1, keepdims=True)
    nests = [Nest(p[None] / r, r, 1 / np.maximum(r, 1)) for p, r in zip(u, radii, strict=True)]
    return Boxes(nests, np.full(len(u), 1 / len(u)))


def about_clusters(u: Floats, weights: Floats, rng: np.random.Generator) -> Boxes:
    """For each cluster of the points, a nest with faces where it is narrow or off center."""
    # The mixture has a close normal and a wide one for each cluster.
    nests, clusters = [], mixture.fit(u, weights, rng)[::2]
    for part in clusters:
        axes = part.axes * np.where(part.axes @ part.mean < 0, -1, 1)[:, None]
        center = axes @ part.mean
        kept = (part.stds < 0.8) | (center > 0.5)
        nests.append(Nest(axes[kept], center[kept], np.minimum(part.stds[kept], 1)))
    return Boxes(nests, np.array([2 * part.share for part in clusters]))
