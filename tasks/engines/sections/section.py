"""From a script's commands to its sections.

A section is a list of blocks, which deform independently. A block of fibers has the axial force
and the moments, and any other block has one force.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command, UnsupportedError, blamed
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.options import ANY_COUNT, split
from sidesway.tasks.engines.sections.shapes import fibers_of, rectangle

FORCES = ("P", "Mz", "My", "T", "Vy", "Vz")
PARTS = ("patch", "layer", "fiber")
_FIBERS = ("Fiber", "fiberSec")


class Fibers(NamedTuple):
    """Those of one material. A fiber strains by its row of `levers` times the deformations."""

    material: int
    levers: Floats
    areas: Floats


class Block(NamedTuple):
    """With no fibers, it has one force and the stiffness `elastic`."""

    forces: tuple[str, ...]
    fibers: Sequence[Fibers] = ()
    elastic: float = 0.0


Section = list[Block]


class Sections:
    """Each is read when an element first uses it, since scripts define much that they do not."""

    def __init__(self, materials: dict[int, Command]) -> None:
        self._materials = materials
        self._commands: dict[int, list[Command]] = {}
        self._read: dict[int, Section] = {}
        self._open: int | None = None

    def take(self, command: Command) -> None:
        """A `section`, or one of the `PARTS` of the latest fiber section."""
        if command.name == "section":
            kind, tag = command.arguments[:2]
            if tag in self._commands:
                raise UnsupportedError("its tag, which is taken")
            self._commands[tag] = [command]
            self._open = tag if "fiber" in kind.lower() else None
        elif self._open is None or self._open in self._read:
            raise UnsupportedError("its not following a fiber section that is yet unused")
        else:
            self._commands[self._open].append(command)

    def read(self, tag: int, dimensions: int) -> Section:
        if tag not in self._read:
            command, *parts = self._commands[tag]
            kind, _, *arguments = command.arguments
            fibers = []
            for part in parts if kind in _FIBERS else ():
                with blamed(part):
                    fibers.append(fibers_of(part.name, part.arguments))
            with blamed(command):
                if kind in _FIBERS:
                    self._read[tag] = self._fiber(arguments, fibers, dimensions)
                else:
                    self._read[tag] = self._other(kind, arguments, dimensions)
        return self._read[tag]

    def single(self, material: int, force: str) -> Block:
        """A block whose force is a material's stress."""
        kind, _, *arguments = self._materials[material].arguments
        with blamed(self._materials[material]):
            straight = MATERIALS[kind].linear(arguments) if kind in MATERIALS else None
        if straight and not straight[1]:
            return Block((force,), elastic=straight[0])
        return Block((force,), [Fibers(material, np.ones((1, 1)), np.ones(1))])

    def _other(self, kind: str, arguments: Sequence[Any], dimensions: int) -> Section:
        if kind == "Elastic":
            return elastic(split(arguments, [3, 5] if dimensions == 2 else [6, 8])[0])
        if kind in ("WFSection2d", "WSection2d") and dimensions == 2:
            return [_block(list(_wide_flange(*split(arguments, [7])[0])), 2, centered=True)]
        if kind not in ("Aggregator", "AddDeformation", "Uniaxial", "Generic1D", "Generic1d"):
            raise UnsupportedError
        inner: Section = []
        if arguments[-2] == "-section" and kind.startswith("A"):
            inner, arguments = self.read(arguments[-1], dimensions), arguments[:-2]
        materials, forces = split(arguments[::2], ANY_COUNT)[0], arguments[1::2]
        if unknown := [force for force in forces if force not in FORCES]:
            raise UnsupportedError(f"its force {unknown[0]}")
        if len(forces) > 1 and not kind.startswith("A"):
            raise UnsupportedError("its second material")
        return [*inner, *(self.single(*pair) for pair in zip(materials, forces, strict=True))]

    def _fiber(
        self, arguments: Sequence[Any], fibers: list[tuple[int, Floats]], dimensions: int
    ) -> Section:
        _, options = split(arguments, [0], {"-GJ": [1], "-torsion": [1], "-noCentroid": [0]})
        if not fibers:
            raise UnsupportedError("its having no fibers")
        if dimensions == 2:
            if "-noCentroid" in arguments[1:]:
                raise UnsupportedError("its -noCentroid after another option")
            return [_block(fibers, 2, centered="-noCentroid" not in options)]
        if ("-GJ" in options) == ("-torsion" in options):
            raise UnsupportedError("its not having either -GJ or -torsion")
        twist = (
            Block(("T",), elastic=options["-GJ"][0])
            if "-GJ" in options
            else self.single(options["-torsion"][0], "T")
        )
        return [_block(fibers, 3, centered="-noCentroid" not in options), twist]


def elastic(numbers: Sequence[float]) -> Section:
    """From the arguments of `section Elastic` after the tag."""
    modulus, area, inertia, *rest = numbers
    stiffness = {"P": modulus * area, "Mz": modulus * inertia}
    if len(rest) == 2:
        stiffness["Vy"] = rest[0] * area * rest[1]
    elif rest:
        other, shear, torsion, *shares = rest
        stiffness |= {"My": modulus * other, "T": shear * torsion}
        stiffness |= {f"V{axis}": shear * area * s for axis, s in zip("yz", shares, strict=False)}
    return [Block((force,), elastic=value) for force, value in stiffness.items()]


def _wide_flange(
    material: int, depth: float, web: float, width: float, flange: float, *counts: int
) -> Iterator[tuple[int, Floats]]:
    inner = depth / 2 - flange
    if min(inner, web, width, flange, *counts) <= 0:
        raise UnsupportedError("a size that is not positive")
    yield material, rectangle(counts[0], 1, -inner, 0.0, inner, web)
    for side in (-1, 1):
        yield material, rectangle(counts[1], 1, side * inner, 0.0, side * depth / 2, width)


def _block(parts: list[tuple[int, Floats]], dimensions: int, *, centered: bool) -> Block:
    """Fibers of one material that must strain alike are merged, as are those at one height in 2D.

    OpenSees measures from the centroid of the areas, whatever their materials.
    """
    whole = np.concatenate([fibers for _, fibers in parts])
    if not whole[:, 2].sum():
        raise UnsupportedError("its area of zero")
    center = np.average(whole[:, :2], axis=0, weights=whole[:, 2]) * centered
    size = abs(whole[:, : dimensions - 1]).max() or 1.0
    by_material = defaultdict(list)
    for material, fibers in parts:
        by_material[material].append(fibers)
    groups = []
    for material, lists in by_material.items():
        fibers = np.concatenate(lists)
        levers = ((fibers[:, :2] - center) * [-1, 1])[:, : dimensions - 1]
        keys = np.round(levers / size * 2**30)
        _, first, index = np.unique(keys, return_index=True, return_inverse=True, axis=0)
        levers = np.column_stack([np.ones(len(first)), levers[first]])
        areas = np.bincount(index.ravel(), fibers[:, 2]).astype(float)
        groups.append(Fibers(material, levers, areas))
    return Block(FORCES[:dimensions], groups)
