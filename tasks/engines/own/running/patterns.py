"""A script's load patterns, and which of them are gravity."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.running.scratch import find_path
from sidesway.tasks.engines.own.running.vocabulary import leading, option

# Notional loads and out-of-plumb are 0.2 to 1% of gravity, and design base shears start near 3%.
NOTIONAL = 0.02
_FILES = {"-filePath": "-values", "-fileTime": "-time"}


@dataclass(eq=False)
class Pattern:
    """A Plain pattern. `factor` is its load factor after the latest analysis."""

    command: Command
    series: Command | None
    nodal: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    # Of each loaded element: its chord, and the loads across and along it.
    members: list[tuple[list[float], float, float]] = field(default_factory=list)
    imposed: bool = False
    factor: float = 0.0
    applied: bool = False
    held: bool = False
    removed: bool = False

    def add(self, ops: Any, command: Command) -> None:
        arguments = command.arguments
        if command.name == "sp":
            self.imposed |= any(leading(arguments)[2:3])
        elif command.name == "load":
            dimensions = len(ops.nodeCoord(arguments[0]))
            for axis, force in enumerate(leading(arguments)[1 : 1 + dimensions]):
                self.nodal[axis] += force
        else:
            self._add_to_members(ops, arguments)

    def resultants(self, up: int | None) -> tuple[float, float]:
        """The sizes of the net horizontal and vertical loads, at a factor of one."""
        sideways = math.hypot(*(force for axis, force in enumerate(self.nodal) if axis != up))
        down = 0.0 if up is None else abs(self.nodal[up])
        for chord, across, along in self.members:
            if up is not None and abs(chord[up]) > 0.99 * math.hypot(*chord):
                sideways, down = sideways + across, down + along
            else:
                down += across
        return sideways, down

    def _add_to_members(self, ops: Any, arguments: tuple[Any, ...]) -> None:
        uniform = option(arguments, "-beamUniform", "beamUniform")
        loads = uniform or option(arguments, "-beamPoint", "beamPoint")
        if not loads:
            return
        tags = option(arguments, "-ele")
        if len(ends := option(arguments, "-range")) == 2:
            tags += [tag for tag in ops.getEleTags() if ends[0] <= tag <= ends[1]]
        for tag in tags:
            try:
                start, end = map(ops.nodeCoord, ops.eleNodes(tag)[:2])
            except (ops.OpenSeesError, ValueError, TypeError):
                continue
            chord = [b - a for a, b in zip(start, end, strict=True)]
            length, count = math.hypot(*chord) if uniform else 1.0, len(chord) - 1
            along = sum(loads[count + (not uniform) :][:1])
            self.members.append((chord, math.hypot(*loads[:count]) * length, abs(along) * length))


def files_of(series: Command, folder: Path) -> dict[str, Path]:
    names = [str(name) for flag, name in pairwise(series.arguments) if flag in _FILES]
    return {name: find_path(name, folder) for name in names}


def with_values(series: Command, folder: Path) -> Command:
    """A series with its files' numbers in their place, so that it can be replayed anywhere."""
    arguments = list(series.arguments)
    for flag, inline in _FILES.items():
        if flag in arguments[:-1]:
            at = arguments.index(flag)
            try:
                words = find_path(str(arguments[at + 1]), folder).read_text().split()
                arguments[at : at + 2] = [inline, *map(float, words)]
            except (OSError, ValueError):
                return series
    return series._replace(arguments=tuple(arguments))
