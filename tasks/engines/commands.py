"""What a script told OpenSees, as plain data."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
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


class _BlamedError(UnsupportedError):
    """Its message has the command and its place."""


@contextmanager
def blamed(command: Command) -> Iterator[None]:
    """Say which command it is that the block cannot take, unless it has blamed one itself."""
    kind = [word for word in command.arguments[:1] if isinstance(word, str)]
    name = " ".join([command.name, *kind])
    try:
        yield
    except _BlamedError:
        raise
    except (UnsupportedError, LookupError, TypeError, ValueError) as error:
        # OpenSees has taken the command, so a slip here means a form of it that we do not know.
        what = str(error) if isinstance(error, UnsupportedError) else "its arguments"
        lacking = f"{name}, because of {what}" if what else name
        raise _BlamedError(f"{command.place}: the fast engine cannot take {lacking}") from error
