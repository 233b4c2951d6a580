"""The copy of its folder that a plain script runs in, and what is seen of it there."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from sidesway.tasks.errors import InputError

# The names under which scripts keep the acceleration of gravity.
GRAVITY_NAMES = ("g", "G", "grav", "gravity", "Gravity", "GRAVITY")


class ScriptError(InputError):
    """The script failed. The message starts with the place."""


class MissingFileError(ScriptError):
    """For want of a file or a module, which may lie in a folder further up."""


@dataclass
class Scratch:
    """`read` holds the files that the script tried to read, and `ran` those of its code.

    `recorded` holds the files of its recorders. `replaced` holds the script's own value of each
    declared variable, and where it sets it.
    """

    root: Path
    seed: int = 1
    read: set[Path] = field(default_factory=set)
    written: set[Path] = field(default_factory=set)
    recorded: set[Path] = field(default_factory=set)
    ran: list[Path] = field(default_factory=list)
    replaced: dict[str, tuple[object, str]] = field(default_factory=dict)
    constants: dict[str, float] = field(default_factory=dict)
    # Tcl's complaint about a variable that nothing sets.
    unset: str | None = None

    def name(self, path: str | Path) -> str:
        return str(path).removeprefix(f"{self.root}{os.sep}").replace(os.sep, "/")

    def relative(self, text: str) -> str:
        return text.replace(f"{self.root}{os.sep}", "").replace(f"{self.root.as_posix()}/", "")

    def prepare(self, path: Path) -> None:
        """Make the folder of a file that is about to be written, as empty ones do not travel."""
        self.written.add(path)
        if path.is_relative_to(self.root):
            path.parent.mkdir(parents=True, exist_ok=True)


def find_path(name: str, folder: Path) -> Path:
    """The file that a name would mean on Windows, where case and the kind of slash are free."""
    path = Path(os.path.normpath(folder / name))
    if path.exists():
        return path
    path = Path(os.path.normpath(folder / re.sub(r"\\+", "/", name)))
    found = Path(path.anchor)
    for part in path.parts[1:]:
        if not (found / part).exists() and found.is_dir():
            twins = [entry.name for entry in found.iterdir() if entry.name.lower() == part.lower()]
            part = twins[0] if len(twins) == 1 else part
        found /= part
    return found
