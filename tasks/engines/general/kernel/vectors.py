"""The vector that holds a number for each lane, as wide as the processor's own."""

import os
from typing import Any

from sidesway.tasks.engines.fast import lanes
from sidesway.tasks.engines.fast.jit import inline
from sidesway.tasks.engines.fast.lanes import Vector, maximum, store


def _width() -> int:
    """Any more lanes than one register has would only crowd the caches."""
    if (given := os.environ.get("SIDESWAY_LANES")) in ("4", "8"):
        return int(given)
    return 8 if lanes.has_wide_registers() else 4


LANES = _width()
load, fill = (lanes.load_wide, lanes.fill_wide) if LANES == 8 else (lanes.load, lanes.fill)


@inline
def get(field: Any) -> Vector:
    return load(field, 0)


@inline
def put(field: Any, vector: Vector) -> None:
    store(field, 0, vector)


@inline
def size_of(vector: Vector) -> Vector:
    return maximum(vector, 0.0 - vector)
