"""The places in a script's model that can yield: its springs, and its fiber members' ends."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.opensees.probes import Probe, material_probe

_NEVER_YIELDS = ("Elastic", "Viscous", "ViscousDamper", "BilinearOilDamper", "Maxwell")
_FIBER_MEMBERS = ("forcebeamcolumn", "dispbeamcolumn", "nonlinearbeamcolumn", "beamwithhinges")
_MEMBER_ENDS = ("i", "j", "iy", "jy")


class Place(NamedTuple):
    """`spring` counts an element's materials from zero, and is None for a member's end.

    It is drawn at the middle of its `nodes` or, if they lie together, a little way along a member.
    """

    probe: Probe
    element: int
    spring: int | None
    nodes: Sequence[int]


def places(commands: Sequence[Command]) -> Iterator[Place]:
    """Each is named for its element's tag, with its direction, face or end if it has several."""
    kinds = {c.arguments[1]: c.arguments[0] for c in commands if c.name == "uniaxialMaterial"}
    yielding = {tag for tag, kind in kinds.items() if kind not in _NEVER_YIELDS}
    elements: dict[int, Command] = {}
    for command in commands:
        if command.name == "element":
            elements[command.arguments[1]] = command
        elif command.name == "remove" and command.arguments[0] in ("ele", "element"):
            elements.pop(command.arguments[1], None)
    for tag, (_, (kind, _, *rest), _) in elements.items():
        kind = kind.lower()
        if kind in ("zerolength", "twonodelink") and "-mat" in rest:
            after = rest[rest.index("-mat") + 1 :]
            materials = list(takewhile(lambda word: not isinstance(word, str), after))
            used = [i for i, material in enumerate(materials) if material in yielding]
            for i in used:
                name = f"{tag}/{after[len(materials) + 1 + i]}" if len(used) > 1 else str(tag)
                yield Place(material_probe(name, tag, "material", i + 1), tag, i, rest[:2])
        elif kind == "joint2d":
            faces = rest[5:9] if len(rest) > 8 else [0] * 4
            for i, material in enumerate([*faces, rest[9 if len(rest) > 8 else 5]]):
                if material in yielding:
                    name, nodes = f"{tag}/{i + 1 if i < 4 else 'panel'}", rest[i : i + 1]
                    probe = Probe(name, ((tag, "deformation"), i), ((tag, "moment"), i))
                    yield Place(probe, tag, sum(map(bool, faces[:i])), nodes)
        elif kind in ("truss", "corottruss") and len(rest) > 3 and rest[3] in yielding:
            yield Place(material_probe(str(tag), tag, "material"), tag, 0, rest[:2])
        elif kind in _FIBER_MEMBERS:
            for i, end in enumerate(_MEMBER_ENDS, 1):
                turn, moment = ((tag, "plasticDeformation"), i), ((tag, "basicForce"), i)
                ends = rest[:2] if i % 2 else rest[1::-1]
                yield Place(Probe(f"{tag}/{end}", turn, moment), tag, None, ends)
