"""The OpenSees Tcl program behind OpenSeesPy's interface, for materials that only it has."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, Self

from sidesway.tasks.errors import InputError

INSTALL = (
    "Install it with `micromamba install -c conda-forge opensees`, and put OpenSees on PATH or "
    "its path in SIDESWAY_OPENSEES."
)
_MARK = "@sidesway "
_SERVER = r"""
chan configure stdout -buffering full -translation lf
while {[gets stdin line] >= 0} {
    set failed [catch $line result]
    chan puts stdout "\n@sidesway $failed [string map {\n { }} $result]"
    chan flush stdout
}
"""
_RENAMED = {"testNorm": "testNorms"}
_LISTS = (
    *("eigen", "eleNodes", "eleResponse", "getConstrainedDOFs", "getConstrainedNodes"),
    *("getEleTags", "getFixedDOFs", "getFixedNodes", "getNDF", "getNDM", "getNodeTags"),
    *("getRetainedDOFs", "getRetainedNodes", "nodeDOFs", "printA", "printB", "testNorm"),
)
# These give a list, unless a freedom is named after so many arguments.
_VECTORS = dict.fromkeys(
    ("eleForce", "nodeAccel", "nodeCoord", "nodeDisp", "nodeMass", "nodeReaction", "nodeVel"), 1
) | {"nodeEigenvector": 2}
_SETTINGS = ("constraints", "numberer", "system", "algorithm", "integrator", "analysis")
_FIBER_SECTIONS = ("Fiber", "fiberSec", "NDFiber")


class MissingProgramError(InputError):
    """The model needs the OpenSees Tcl program, and there is none here."""


class ProgramError(Exception):
    """The program refused a command. Its reason is on the standard error stream."""


def find_program() -> Path | None:
    """The program that SIDESWAY_OPENSEES names, or else `OpenSees` on PATH."""
    named = os.environ.get("SIDESWAY_OPENSEES")
    found = shutil.which(os.path.expanduser(named) if named else "OpenSees")  # noqa: PTH111
    if named and not found:
        raise MissingProgramError(
            f"SIDESWAY_OPENSEES is {named!r}, which is not a program. {INSTALL}"
        )
    return Path(found).absolute() if found else None


class Program:
    """One running program. Call it as `openseespy.opensees`, and `close` it, or use `with`."""

    OpenSeesError = ProgramError

    def __init__(self, path: Path | None = None) -> None:
        path = path or find_program()
        if path is None:
            raise MissingProgramError(f"The OpenSees Tcl program is not installed. {INSTALL}")
        self._folder = tempfile.TemporaryDirectory(prefix="sidesway-", ignore_cleanup_errors=True)
        server = Path(self._folder.name, "server.tcl")
        server.write_text(_SERVER)
        self._process = subprocess.Popen(
            [path, server], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="latin-1"
        )
        self._readers = count()
        self._section: list[str] = []
        self._settings: dict[str, str] = {}
        self._integrations: dict[int, Sequence[Any]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(self._call, name)

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError, ValueError):
            self._process.communicate()
        self._folder.cleanup()

    def evaluate(self, line: str) -> str:
        """The result of one line of Tcl."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        with suppress(OSError):  # If it has ended, there is no reply.
            requests.write(line + "\n")
            requests.flush()
        for reply in replies:
            if reply.startswith(_MARK):
                failed, _, result = reply.removeprefix(_MARK).partition(" ")
                if failed != "0":
                    raise ProgramError(f"OpenSees refused `{line[:200]}`. {result.strip()}")
                return result.strip()
            if reply.strip():
                sys.stderr.write(reply)
        raise RuntimeError(
            f"The OpenSees program ended, with code {self._process.wait()}, at `{line[:200]}`."
        )

    def reader(self, calls: Iterable[Sequence[Any]]) -> Callable[[], list[float]]:
        """A function that makes all these calls, each for one number, in one exchange."""
        name = f"sidesway_read{next(self._readers)}"
        self.evaluate(f"proc {name} {{}} {{concat {' '.join(f'[{_line(c)}]' for c in calls)}}}")
        return lambda: [float(word) for word in self.evaluate(name).split()]

    def _call(self, name: str, *arguments: Any) -> Any:
        # Tcl takes a section's fibers as the body of its command.
        if self._section and name in ("fiber", "patch", "layer"):
            self._section.append(_line([name, *arguments]))
            return None
        if self._section:
            (head, *body), self._section = self._section, []
            self.evaluate(f"{head} {{{'; '.join(body)}}}")
        if name == "section" and arguments[0] in _FIBER_SECTIONS:
            self._section = [_line([name, *arguments])]
            return None
        if name == "beamIntegration":
            self._integrations[arguments[1]] = [arguments[0], *arguments[2:]]
            return None
        if name == "integrator" and arguments[0] == "GimmeMCK" and "analysis" in self._settings:
            return self._restart(_line([name, *arguments]))
        if name == "wipeAnalysis":
            self._settings.clear()
        elif name in _SETTINGS:
            self._settings[name] = _line([name, *arguments])
        words = self.evaluate(_line([_RENAMED.get(name, name), *self._spelled(name, arguments)]))
        values = [_value(word) for word in words.split()]
        if name == "eigen" and not values:
            raise ProgramError("OpenSees found no eigenvalues.")
        if name in _LISTS or _VECTORS.get(name) == len(arguments) or len(values) > 1:
            return values
        return values[0] if values else None

    def _restart(self, integrator: str) -> None:
        """The program does not hand this integrator to an analysis that is already defined."""
        settings = self._settings | {"integrator": integrator}
        lines = [settings[name] for name in _SETTINGS if name in settings]
        self.evaluate("; ".join(["wipeAnalysis", *lines, "initialize"]))

    def _spelled(self, name: str, arguments: Sequence[Any]) -> Sequence[Any]:
        kind = arguments[0] if arguments else None
        if name == "pattern" and kind == "Plain":
            return [*arguments, []]
        if name == "timeSeries":
            return _with_lists(arguments)
        if name == "element" and kind in ("forceBeamColumn", "dispBeamColumn"):
            return [*arguments[:5], self._integrations[arguments[5]], *arguments[6:]]
        if name == "element" and kind == "zeroLength" and "-orient" in arguments:
            # The program passes over the word that follows the orientation.
            at = arguments.index("-orient")
            return [*arguments[:at], *arguments[at + 7 :], *arguments[at : at + 7]]
        return arguments


def _with_lists(arguments: Sequence[Any]) -> list[Any]:
    grouped: list[Any] = []
    for word in arguments:
        if grouped and isinstance(grouped[-1], list) and not isinstance(word, str):
            grouped[-1].append(word)
        else:
            grouped += [word, []] if word in ("-values", "-time") else [word]
    return grouped


def _line(words: Iterable[Any]) -> str:
    return " ".join(map(_word, words))


def _word(value: Any) -> str:
    if isinstance(value, list):
        return f"{{{_line(value)}}}"
    if isinstance(value, str):
        return value if value.lstrip("-").isalnum() else f"{{{value}}}"
    return str(int(value)) if isinstance(value, bool) else str(value)


def _value(word: str) -> int | float | str:
    try:
        return int(word) if word.lstrip("-").isdigit() else float(word)
    except ValueError:
        return word
