"""One model, from a `wipe` to the next: its commands, and what OpenSees cannot be asked later."""

from dataclasses import dataclass, field
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.running.patterns import Pattern
from sidesway.tasks.engines.own.running.vocabulary import option


@dataclass
class Build:
    """`entries` pair each command with the pattern that it belongs to, if any.

    `motions` are the script's own ground motions, and `drifts` its Drift recorders.
    """

    entries: list[tuple[Command, Pattern | None]] = field(default_factory=list)
    patterns: dict[int, Pattern] = field(default_factory=dict)
    settings: dict[str, Command] = field(default_factory=dict)
    motions: list[Command] = field(default_factory=list)
    drifts: list[Command] = field(default_factory=list)
    # The analysis that failed, unless a later one made up for it.
    unconverged: Command | None = None
    # Whether `eigen` gave a value that has no square root.
    negative: bool = False
    # Whether it went through a lateral analysis, as the trial of a section does.
    pushed: Command | None = None
    up: int | None = None

    @property
    def commands(self) -> list[Command]:
        return [command for command, _ in self.entries]

    def calls(self, *names: str) -> list[tuple[Any, ...]]:
        return [command.arguments for command, _ in self.entries if command.name in names]

    def has_joints(self) -> bool:
        """Such elements bring ties of their own."""
        return any(str(kind).startswith("Joint") for kind, *_ in self.calls("element"))

    def is_whole(self) -> bool:
        """Whether it has elements and mass."""
        if not (elements := self.calls("element", "block2D", "block3D", "mesh")):
            return False
        return (
            any(any(call[1:]) for call in self.calls("mass"))
            or any(any(option(call, "-mass", "-rho")) for call in [*self.calls("node"), *elements])
            or bool(self.calls("nDMaterial"))
        )
