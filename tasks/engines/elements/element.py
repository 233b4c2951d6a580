"""What an element's module holds, and the parts that any element comes down to."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command, UnsupportedError
from sidesway.tasks.engines.sections.section import Fibers, Sections

# A node's tag and one of its freedoms, counted from zero.
Freedom = tuple[int, int]
# A weighted sum of freedoms: a deformation, or the forces that do work on it.
Shape = dict[Freedom, float]


class Node(NamedTuple):
    """`at` has three coordinates, whatever the model's dimensions."""

    at: Floats
    freedoms: int


class Domain(Protocol):
    """What an element may ask of the model so far."""

    dimensions: int
    nodes: dict[int, Node]
    transformations: dict[int, Command]
    integrations: dict[int, Command]
    sections: Sections


class Spring(NamedTuple):
    """Resists `shape` with `weight` times the stress of a material, or else times its strain."""

    shape: Shape
    weight: float = 1.0
    material: int | None = None


class Lean(NamedTuple):
    """P-Δ: an axial force, times `factor`, is a stiffness on `shape`.

    It is that of the spring at index `axial`, or else of the element's member.
    """

    shape: Shape
    axial: int | None
    factor: float


class Station(NamedTuple):
    """One block of a section, at a place in a member. `units` turn its forces into forces.

    `shape` leads from the basic forces to its own if the member is force-based, and else from the
    basic deformations to its own.
    """

    shape: Floats
    weight: float
    fibers: Sequence[Fibers]
    units: Sequence[float]


class Member(NamedTuple):
    """What does not come down to springs. `members/geometry.py` says what its `rows` are.

    If it is `flexible`, it is force-based and `constant` is the flexibility of its elastic parts.
    Otherwise that is their stiffness. `turning_damping` is whether the damping on its initial
    stiffness turns with it.
    """

    geometry: str
    rows: list[Shape]
    units: list[float]
    length: float
    constant: Floats
    stations: Sequence[Station] = ()
    flexible: bool = False
    turning_damping: bool = False


class Tie(NamedTuple):
    """A freedom that follows others."""

    freedom: Freedom
    shape: Shape


class Arm(NamedTuple):
    """A rigid arm to `node`, which turns through large angles with the freedom `rotation`."""

    node: int
    rotation: Freedom
    reach: tuple[float, float]


class Load(NamedTuple):
    """A load along an element: its forces on the nodes, and the tension it adds for P-Δ.

    `inner` is for a member: what the load adds to its basic forces, or, if it is force-based, to
    its deformations and then to each station's forces.
    """

    forces: Shape
    tension: float = 0.0
    inner: Floats | None = None


def _no_loads(arguments: Sequence[Any]) -> Load:
    raise UnsupportedError("a load on this kind of element")


@dataclass
class Parts:
    """One element. Each of `masses` is a mass that moves with a shape.

    `rayleigh` is whether that damping reaches it, `viscous` whether its materials are told their
    strain rate, and `shaken` how many times OpenSees applies the ground motion to its mass.
    """

    nodes: list[int]
    springs: list[Spring]
    leans: list[Lean] = field(default_factory=list)
    masses: list[tuple[Shape, float]] = field(default_factory=list)
    ties: list[Tie] = field(default_factory=list)
    arms: list[Arm] = field(default_factory=list)
    member: Member | None = None
    rayleigh: bool = False
    viscous: bool = True
    shaken: float = 1.0
    load: Callable[[Sequence[Any]], Load] = _no_loads


class Element(NamedTuple):
    """`names` are OpenSees' own, and `build` takes the arguments of `element` after the tag."""

    names: tuple[str, ...]
    build: Callable[[Sequence[Any], Domain], Parts]


def combined(*terms: tuple[float, Shape]) -> Shape:
    total: Shape = {}
    for factor, shape in terms:
        for freedom, weight in shape.items():
            total[freedom] = total.get(freedom, 0.0) + factor * weight
    return total


def moving(domain: Domain, node: int, axis: Iterable[float]) -> Shape:
    """A node's displacement along an axis."""
    return {(node, i): float(w) for i, w in enumerate(axis) if w and i < domain.dimensions}


def turning(domain: Domain, node: int, axis: Iterable[float]) -> Shape:
    """A node's rotation about an axis; nothing, if it has no rotations."""
    places: Mapping[int, int] = {(2, 3): {2: 2}, (3, 6): {0: 3, 1: 4, 2: 5}}.get(
        (domain.dimensions, domain.nodes[node].freedoms), {}
    )
    return {(node, places[i]): float(w) for i, w in enumerate(axis) if w and i in places}


def ends(domain: Domain, tags: Sequence[Any]) -> list[int]:
    """Nodes that are alike, and have translations alone or all their rotations too."""
    kinds = {(domain.dimensions, domain.nodes[tag].freedoms) for tag in tags}
    if len(kinds) > 1 or not kinds <= {(1, 1), (2, 2), (2, 3), (3, 3), (3, 6)}:
        raise UnsupportedError("the number of freedoms of its nodes")
    return [int(tag) for tag in tags]


def cross(first: Floats, second: Floats) -> Floats:
    """NumPy's own takes twenty times as long on one pair."""
    (a, b, c), (x, y, z) = first.tolist(), second.tolist()
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x])


def triad(x: Floats, in_plane: Floats) -> Floats:
    """Unit axes as rows, from the first and a vector between it and the second."""
    z = cross(x, in_plane)
    axes = np.array([x, cross(z, x), z])
    lengths = np.sqrt((axes * axes).sum(axis=1, keepdims=True))
    if not lengths.all():
        raise UnsupportedError("its axes, which are parallel or have no length")
    return axes / lengths


def lumped(domain: Domain, nodes: Sequence[int], total: float) -> list[tuple[Shape, float]]:
    """Half of a mass at each end, in each direction."""
    directions = range(domain.dimensions if total else 0)
    return [({(node, i): 1.0}, total / 2) for node in nodes for i in directions]
