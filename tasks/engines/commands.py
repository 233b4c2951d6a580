"""What a script told OpenSees, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Command(NamedTuple):
    """One call, spelled as OpenSeesPy takes it, whichever language the script is in.

    Arguments are plain `int`, `float` and `str`. `place` reads like "frame.tcl, line 12".
    """

    name: str
    arguments: tuple[Any, ...]
    place: str = ""


@dataclass(frozen=True)
class Changes:
    """Commands to give in the place of some elements', found by those elements' arguments.

    `clipped` names the variables that had to be held to a bound to make them.
    """

    elements: Mapping[tuple[Any, ...], Sequence[Command]]
    clipped: frozenset[str]

    def __call__(self, command: Command) -> Sequence[Command]:
        changed = self.elements.get(command.arguments) if command.name == "element" else None
        return changed or [command]

    def made_in(self, commands: Sequence[Command]) -> bool:
        given = {command.arguments for command in commands}
        return all(changed[-1].arguments in given for changed in self.elements.values())


class UnsupportedError(Exception):
    """The fast engine cannot do just what OpenSees would. The message names what it cannot."""
