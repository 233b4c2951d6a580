"""A frame's arrays in one piece of memory, so that an analysis starts with a single copy."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.fast import kernel
from sidesway.tasks.engines.fast.jit import bound
from sidesway.tasks.engines.fast.layout import MOTION, System

_CACHE_LINE = 64


class Running:
    """A copy of a system, and the kernel bound to it. It is for one thread at a time."""

    def __init__(self, system: System) -> None:
        self.memory, self.system = _packed(system)
        self.clock = self.system.clock[0]
        self._run = bound(kernel.run, self.system)

    @cached_property
    def motion(self) -> Integers:
        """Where `memory` holds what is in proportion to the shaking, until a spring yields."""
        memory, system = _packed(self.system)
        memory[:], system.displacements[:] = 0.0, 1.0
        for table, fields in MOTION.items():
            for field in fields:
                getattr(system, table)[field] = 1.0
        return np.flatnonzero(memory)

    def advance(self, drive: Floats, scale: float = 1.0, limit: float = math.inf) -> bool:
        """Take a step for each value, as `kernel.run` says."""
        drive, clock = np.ascontiguousarray(drive, np.float64), self.clock
        clock["drive"], clock["length"] = drive.ctypes.data, drive.size
        clock["scale"], clock["limit"] = scale, limit
        return bool(self._run())


def _packed(system: System) -> tuple[Floats, System]:
    """A copy whose arrays each start on a cache line, so that no vector straddles two."""
    room = np.zeros(_length(system) + _CACHE_LINE, np.uint8)
    memory, used = room[-room.ctypes.data % _CACHE_LINE :][: _length(system)], 0

    def copy(part: Any) -> Any:
        nonlocal used
        if isinstance(part, tuple):
            return type(part)(*map(copy, part))
        if not isinstance(part, np.ndarray):
            return part
        array = np.ndarray(part.shape, part.dtype, memory, used)
        memory[used : used + part.nbytes] = np.frombuffer(part, np.uint8)
        used += _length(part)
        return array

    return memory.view(np.float64), copy(system)


def _length(part: Any) -> int:
    if isinstance(part, tuple):
        return sum(map(_length, part))
    return -(-part.nbytes // _CACHE_LINE) * _CACHE_LINE if isinstance(part, np.ndarray) else 0
