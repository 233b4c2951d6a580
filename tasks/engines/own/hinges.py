"""Which of a script's springs are beams' and columns' hinges, and a sample's factors on them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, takewhile
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.engines.commands import Changes, Command, blamed
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import Factors
from sidesway.tasks.engines.own.recording import Recording

ROLES = ("beam", "column")
FACTOR_NAMES = tuple(f"{role}_{quantity}" for role in ROLES for quantity in Factors._fields)
# Clear of the tags that a script is likely to have taken.
_FIRST_TAG = 2_000_000_000
# A member is a column within about 25° of upright, and a beam within 25° of level.
_UPRIGHT, _LEVEL = 0.9, 0.42
_JOINT_SPRINGS = range(7, 12)


class Hinge(NamedTuple):
    """`slot` is the place of its material among its element's arguments. `role` may be empty."""

    element: Command
    slot: int
    role: str
    members: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        kind, tag = self.element.arguments[:2]
        if not kind.startswith("Joint"):
            return str(tag)
        face = self.slot - _JOINT_SPRINGS.start + 1
        return f"{tag}/{face if face <= 4 and len(self.element.arguments) > 10 else 'panel'}"


class _Member(NamedTuple):
    command: Command
    nodes: tuple[int, int]
    role: str
    length: float


class Hinges:
    """The springs of a model that have IMK-family materials."""

    def __init__(self, recording: Recording) -> None:
        commands, layout = recording.commands, recording.layout
        self._up = layout.vertical if layout.up is None else layout.up
        self._story = min(layout.heights)
        self._plane = any(
            c.name == "model" and c.arguments[c.arguments.index("-ndm") + 1] == 2 for c in commands
        )
        self._at: dict[int, Any] = {}
        self._materials: dict[int, Command] = {}
        self._members: dict[int, _Member] = {}
        self._at_node: dict[int, list[_Member]] = defaultdict(list)
        elements = [command for command in commands if command.name == "element"]
        for command in commands:
            if command.name == "node":
                tag, *at = takewhile(lambda word: not isinstance(word, str), command.arguments)
                self._at[tag] = np.array([*at, 0, 0][:3], float)
            elif command.name == "uniaxialMaterial":
                self._materials[command.arguments[1]] = command
        for command in elements:
            if "beam" in command.arguments[0].lower():
                self._add_member(command)
        found = [hinge for command in elements for hinge in self._hinges(command)]
        self.hinges = self._by_their_materials(found)

    def names(self, role: str) -> list[str]:
        return [hinge.name for hinge in self.hinges if hinge.role == role]

    def changes(self, parameters: Mapping[str, float]) -> Changes:
        """The changes that a sample's factors make to the script's commands."""
        factors = {
            role: Factors(*(parameters.get(f"{role}_{name}", 1.0) for name in Factors._fields))
            for role in ROLES
        }
        changes: dict[tuple[Any, ...], list[Command]] = {}
        tags, clipped = count(_FIRST_TAG), set[str]()
        for hinge in filter(lambda hinge: hinge.role, self.hinges):
            *before, element = changes.get(hinge.element.arguments, [hinge.element])
            held: set[str] = set()
            made = self._scaled(element.arguments[hinge.slot], factors[hinge.role], tags, held)
            clipped |= {f"{hinge.role}_{name}" for name in held}
            element = _replaced(element, {hinge.slot: made[-1].arguments[1]})
            changes[hinge.element.arguments] = [*before, *made, element]
            for command in (self._members[tag].command for tag in hinge.members):
                stiffer = {
                    i: command.arguments[i] * factors[hinge.role].stiffness
                    for i in _inertias(command)
                }
                changes[command.arguments] = [_replaced(command, stiffer)]
        return Changes(changes, frozenset(clipped))

    def _add_member(self, command: Command) -> None:
        _, tag, first, second = command.arguments[:4]
        if first in self._at and second in self._at:
            span = self._at[second] - self._at[first]
            member = _Member(
                command, (first, second), self._role(span), float(np.linalg.norm(span))
            )
            self._members[tag] = member
            self._at_node[first].append(member)
            self._at_node[second].append(member)

    def _role(self, span: Any) -> str:
        if self._up is None or not span.any():
            return ""
        rise = abs(span[self._up]) / np.linalg.norm(span)
        return "column" if rise > _UPRIGHT else "beam" if rise < _LEVEL else ""

    def _hinges(self, element: Command) -> Iterator[Hinge]:
        kind, _, *arguments = element.arguments
        if kind.startswith("Joint2"):
            faces = arguments[:4] if len(arguments) > 8 else []
            for slot, face in zip(_JOINT_SPRINGS, [*faces, None], strict=False):
                if self._is_hinge(element.arguments[slot]):
                    across = (slot - _JOINT_SPRINGS.start + 2) % 4
                    role = (
                        "" if face is None else self._role(self._at[face] - self._at[faces[across]])
                    )
                    yield Hinge(element, slot, role, self._along(face, role))
        elif "-mat" in arguments:
            first = element.arguments.index("-mat") + 1
            tags = list(
                takewhile(lambda word: not isinstance(word, str), element.arguments[first:])
            )
            for slot, tag in enumerate(tags, first):
                if self._is_hinge(tag):
                    way = element.arguments[slot + len(tags) + 1]
                    turns = way > 3 or (self._plane and way == 3)
                    role = self._between(arguments[:2]) if turns else ""
                    members = (t for node in arguments[:2] for t in self._along(node, role))
                    # In a stick of story springs, each stands for its columns.
                    yield Hinge(element, slot, role if self._members else "column", tuple(members))
        elif kind.lower().endswith("truss") and len(arguments) > 3 and self._is_hinge(arguments[3]):
            yield Hinge(element, 5, "")

    def _between(self, nodes: Sequence[int]) -> str:
        """A hinge has a node of its own, where one member ends. A panel zone's bars are short."""
        own = [self._at_node[node][0] for node in nodes if len(self._at_node[node]) == 1]
        if len({member.role for member in own}) > 1:
            own = [member for member in own if member.length > self._story / 4]
        roles = {member.role for member in own}
        return roles.pop() if len(roles) == 1 else "either" if roles else ""

    def _by_their_materials(self, hinges: list[Hinge]) -> list[Hinge]:
        """A hinge between the ends of a beam and a column is like those with the same numbers."""

        def numbers(hinge: Hinge) -> tuple[Any, ...]:
            return self._materials[hinge.element.arguments[hinge.slot]].arguments[2:]

        def settled(hinge: Hinge) -> Hinge:
            roles = {other.role for other in hinges if numbers(other) == numbers(hinge)} & set(
                ROLES
            )
            role = roles.pop() if len(roles) == 1 else ""
            members = (
                tag for node in hinge.element.arguments[2:4] for tag in self._along(node, role)
            )
            return hinge._replace(role=role, members=tuple(members))

        return [settled(hinge) if hinge.role == "either" else hinge for hinge in hinges]

    def _along(self, node: int | None, role: str) -> tuple[int, ...]:
        """The elements of the member that ends at a node, as far as it runs on by itself."""
        tags: list[int] = []
        while node is not None and role:
            members = self._at_node[node]
            onward = [member for member in members if member.command.arguments[1] not in tags]
            if len(members) != 1 + bool(tags) or len(onward) != 1 or onward[0].role != role:
                break
            tags.append(onward[0].command.arguments[1])
            node = sum(onward[0].nodes) - node
        return tuple(tags)

    def _is_hinge(self, tag: Any) -> bool:
        if tag not in self._materials:
            return False
        kind, _, *arguments = self._materials[tag].arguments
        if kind not in MATERIALS:
            return False
        with blamed(self._materials[tag]):
            parts = [arguments[place] for place in MATERIALS[kind].parts(arguments)]
        return bool(MATERIALS[kind].scaled) or any(map(self._is_hinge, parts))

    def _scaled(
        self, tag: int, factors: Factors, tags: Iterator[int], held: set[str]
    ) -> list[Command]:
        """Commands that define a copy of a material under these factors. The copy comes last."""
        command, made = self._materials[tag], []
        kind, _, *arguments = command.arguments
        material = MATERIALS[kind]
        for place in material.parts(arguments):
            if self._is_hinge(arguments[place]):
                made += self._scaled(arguments[place], factors, tags, held)
                arguments[place] = made[-1].arguments[1]
        if material.scaled:
            with blamed(command):
                arguments, clipped = material.scaled(arguments, factors)
            held |= clipped
        return [*made, command._replace(arguments=(kind, next(tags), *arguments))]


def _inertias(member: Command) -> Sequence[int]:
    """The places of an elastic member's moments of inertia among its arguments."""
    kind, *rest = member.arguments
    numbers = len(list(takewhile(lambda word: not isinstance(word, str), rest)))
    if kind.lower() == "modelasticbeam2d":
        return [6]
    return {7: [6], 10: [8, 9]}.get(numbers, []) if kind.startswith("elasticBeam") else []


def _replaced(command: Command, values: Mapping[int, Any]) -> Command:
    return command._replace(
        arguments=tuple(values.get(i, a) for i, a in enumerate(command.arguments))
    )
