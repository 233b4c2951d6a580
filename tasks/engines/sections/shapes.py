"""The fibers that `patch`, `layer` and `fiber` add to a section, as rows of y, z and area."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.options import split

_MOST_IN_ONE = 10_000


def fibers_of(name: str, arguments: Sequence[Any]) -> tuple[int, Floats]:
    """A command's material, and its fibers."""
    if name == "fiber":
        *fiber, material = split(arguments, [4])[0]
        return int(material), np.array([fiber], float)
    if (name, arguments[0]) not in _SHAPES:
        raise UnsupportedError
    make, counts = _SHAPES[name, arguments[0]]
    material, *numbers = split(arguments[1:], counts)[0]
    divisions = numbers[: 2 if name == "patch" else 1]
    if any(n != int(n) or n < 1 for n in divisions) or np.prod(divisions) > _MOST_IN_ONE:
        raise UnsupportedError("its number of fibers")
    with np.errstate(all="ignore"):
        fibers = make(*map(int, divisions), *map(float, numbers[len(divisions) :]))
    if not np.isfinite(fibers).all():
        raise UnsupportedError("its area of zero")
    return int(material), fibers


def quadrilateral(along: int, across: int, *corners: float) -> Floats:
    """Corners that run clockwise give negative areas, as they do in OpenSees."""
    i, j, k, m = np.reshape(corners, (4, 2))
    s, t = np.linspace(0, 1, along + 1)[:, None, None], np.linspace(0, 1, across + 1)[:, None]
    grid = (1 - t) * ((1 - s) * i + s * j) + t * ((1 - s) * m + s * k)
    first, second, third, fourth = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    area, moment = np.zeros((along, across, 1)), np.zeros((along, across, 2))
    for near, far in ((second - first, third - first), (third - first, fourth - first)):
        triangle = (near[..., :1] * far[..., 1:] - near[..., 1:] * far[..., :1]) / 2
        area, moment = area + triangle, moment + triangle * (near + far) / 3
    return np.concatenate([first + moment / area, area], axis=2).reshape(-1, 3)


def rectangle(along: int, across: int, y0: float, z0: float, y1: float, z1: float) -> Floats:
    (y0, y1), (z0, z1) = sorted((y0, y1)), sorted((z0, z1))
    return quadrilateral(along, across, y0, z0, y1, z0, y1, z1, y0, z1)


def _ring(around: int, across: int, y: float, z: float, *bounds: float) -> Floats:
    """`bounds` are the two radii, and then the two angles in degrees."""
    radii, (start, stop) = np.linspace(bounds[0], bounds[1], across + 1), np.radians(bounds[2:])
    half = (stop - start) / around / 2
    angles = start + half * (2 * np.arange(around)[:, None] + 1)
    areas = half * np.diff(radii**2)
    arms = 2 / 3 * np.sin(half) * np.diff(radii**3) / areas
    columns = y + arms * np.cos(angles), z + arms * np.sin(angles), areas + 0 * angles
    return np.stack(columns, axis=2).reshape(-1, 3)


def _line(count: int, area: float, *ends: float) -> Floats:
    start, stop = np.reshape(ends, (2, 2))
    places = np.linspace(start, stop, count) if count > 1 else [(start + stop) / 2]
    return np.column_stack([places, np.full(count, area)])


def _arc(count: int, area: float, y: float, z: float, radius: float, *bounds: float) -> Floats:
    start, stop = bounds or (0.0, 360.0)
    whole = stop - start >= 360
    angles = np.radians(np.linspace(start, start + 360 if whole else stop, count, not whole))
    places = y + radius * np.cos(angles), z + radius * np.sin(angles)
    return np.column_stack([*places, np.full(count, area)])


_SHAPES: dict[tuple[str, str], tuple[Any, list[int]]] = {
    **{("patch", kind): (quadrilateral, [11]) for kind in ("quad", "quadr", "quadrilateral")},
    **{("patch", kind): (rectangle, [7]) for kind in ("rect", "rectangular")},
    **{("patch", kind): (_ring, [9]) for kind in ("circ", "circular")},
    ("layer", "straight"): (_line, [7]),
    **{("layer", kind): (_arc, [6, 8]) for kind in ("circ", "circular")},
}
