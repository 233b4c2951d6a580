"""Standing between a script and OpenSeesPy, whichever language the script is in."""

import io
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.geometry import upward
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.engines.own.running.patterns import NOTIONAL, Pattern, files_of, with_values
from sidesway.tasks.engines.own.running.player import send, solve_eigen
from sidesway.tasks.engines.own.running.scratch import MissingFileError
from sidesway.tasks.engines.own.running.settings import workable
from sidesway.tasks.engines.own.running.vocabulary import (
    LOADS,
    OUTPUT,
    SETTINGS,
    is_query,
    option,
    plain,
)

Edit = Callable[[Command], Sequence[Command]]
_SUPPORT_MOTIONS = ("imposedMotion", "imposedSupportMotion")
_BANDED = re.compile("Band|ProfileSPD")
# ARPACK starts from a vector that depends on earlier calls, which shows in the last digits.
_EIGEN_DIGITS = 11


class Stop(BaseException):
    """Unwinds a script that has built all that is needed of it."""


@dataclass(frozen=True)
class Ending:
    """Why a script was stopped, and the lines that it was in, innermost first."""

    reason: str
    places: Sequence[str]


class _Echo(io.StringIO):
    """Passes each word on at once, since OpenSees may end the process right after saying why."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(text)
        self._stream.flush()
        return super().write(text)


class Recorder:
    """Forwards a function's commands and records them. It leaves the function to run its course."""

    def __init__(self, ops: Any, edit: Edit | None = None) -> None:
        self.ops, self.build = ops, Build()
        self.ending: Ending | None = None
        # What OpenSees said of the latest command that it refused.
        self.complaint = ""
        self._edit = edit
        self._pattern: Pattern | None = None
        self._series: dict[int, Command] = {}

    def call(self, name: str, arguments: Sequence[Any], places: Sequence[str]) -> Any:
        """Take one command. `places` are the script's lines that led to it, innermost first."""
        if self.ending:
            raise Stop
        if is_query(name):
            return getattr(self.ops, name)(*arguments)
        command = Command(name, plain(name, arguments), places[0] if places else "")
        if name == "recorder" and command.arguments[:1] in (("Drift",), ("EnvelopeDrift",)):
            self.build.drifts.append(command)
        if name in OUTPUT or (name == "remove" and str(arguments[0]).startswith("recorder")):
            return self._output(command, arguments)
        if name == "wipe":
            return self._wipe(command)
        return self._take(workable(self.ops, self.build, command), places)

    def _output(self, command: Command, given: Sequence[Any]) -> Any:
        return getattr(self.ops, command.name)(*given)

    def _wipe(self, command: Command) -> None:
        self.ops.wipe()
        self.build, self._pattern, self._series = Build(), None, {}

    def _take(self, command: Command, places: Sequence[str]) -> Any:
        result = None
        for edited in self._edit(command) if self._edit else [command]:
            result = self._forward(edited)
        return result

    def _forward(self, command: Command) -> Any:
        result = self._send(command)
        self._note(command, result)
        return result

    def _send(self, command: Command) -> Any:
        stream = sys.stderr
        sys.stderr = said = _Echo(stream)
        try:
            return send(self.ops, command)
        except self.ops.OpenSeesError:
            self.complaint = " ".join(said.getvalue().split())[:300]
            raise
        finally:
            sys.stderr = stream

    def _note(self, command: Command, result: Any) -> None:
        build, name, arguments, owner = self.build, command.name, command.arguments, None
        if name in SETTINGS:
            build.settings[name] = command
        elif name == "wipeAnalysis":
            build.settings.clear()
        elif name == "timeSeries":
            command = self._series[arguments[1]] = with_values(command, Path.cwd())
        elif name == "pattern" and arguments[0] == "Plain":
            owner = self._pattern = Pattern(command, self._series.get(arguments[2]))
            build.patterns[arguments[1]] = owner
        elif name in LOADS:
            named = option(arguments, "-pattern")
            if owner := build.patterns.get(named[0]) if named else self._pattern:
                owner.add(self.ops, command)
        elif name == "remove" and arguments[0] in ("loadPattern", "pattern"):
            if owner := build.patterns.pop(arguments[1], None):
                owner.removed = True
        elif name == "loadConst":
            for pattern in build.patterns.values():
                pattern.held = True
        elif name == "eigen":
            build.negative |= min(result) <= 0
        elif name == "analyze":
            build.unconverged = command if result else None
            for tag, pattern in build.patterns.items():
                pattern.factor = self.ops.getLoadFactor(tag)
                pattern.applied |= bool(pattern.factor)
        build.entries.append((command, owner))


class ScriptRecorder(Recorder):
    """Also keeps a plain script from its own output and ground motion, and stops it in time.

    `earlier` holds the whole models that it has wiped, and `massless` is the wipe of any other.
    `inputs` are the files of its load series, and `outputs` those of its recorders, which are
    written only if they lie within `keep`.
    """

    def __init__(self, ops: Any, edit: Edit | None = None, keep: Path | None = None) -> None:
        super().__init__(ops, edit)
        self.earlier: list[tuple[Build, Command]] = []
        self.massless: Command | None = None
        self.inputs: set[Path] = set()
        self.outputs: set[Path] = set()
        self._keep = keep
        self._waiting: dict[int, tuple[Command, Path]] = {}
        self._shaking = False
        self._abandoned: Command | None = None

    def _output(self, command: Command, given: Sequence[Any]) -> Any:
        words = command.arguments
        if command.name == "recorder":
            flags = [i for i, word in enumerate(words[:-1]) if word in ("-file", "-xml", "-csv")]
            if not flags:
                return 0
            path = Path(str(words[flags[0] + 1])).resolve()
            self.outputs.add(path)
            if not (self._keep and path.is_relative_to(self._keep)):
                return 0
            path.parent.mkdir(parents=True, exist_ok=True)
        if self._keep and command.name in ("recorder", "record", "remove"):
            with suppress(self.ops.OpenSeesError):
                return getattr(self.ops, command.name)(*given)
        return None

    def _wipe(self, command: Command) -> None:
        if self.build.is_whole():
            self.build.up = upward(self.ops, self.build)
            self.earlier.append((self.build, command))
        elif self.ops.getEleTags():
            self.massless = command
        self._waiting, self._shaking, self._abandoned = {}, False, None
        super()._wipe(command)

    def _take(self, command: Command, places: Sequence[str]) -> Any:
        name, arguments, build = command.name, command.arguments, self.build
        if name == "timeSeries" and len(arguments) > 1:
            # Only its use tells whether it is a ground motion, whose file may be missing.
            self._waiting[arguments[1]] = command, Path.cwd()
            return None
        if name == "pattern" and len(arguments) > 1:
            self._shaking = arguments[0] != "Plain"
            if self._shaking:
                return build.motions.append(command)
            if arguments[2:] and arguments[2] in self._waiting:
                super()._take(self._read(*self._waiting.pop(arguments[2])), places)
        if name in _SUPPORT_MOTIONS:
            return self._hold(command, places)
        if name == "groundMotion" or (name in LOADS and self._shaking):
            return None
        if name == "remove" and self._is_withheld(arguments):
            return None
        if name == "system" and _BANDED.match(str(arguments[0])) and self._is_large():
            command = command._replace(arguments=("UmfPack",))
        if name == "loadConst":
            self._abandoned = self._abandoned or build.unconverged
        if name in ("analyze", "responseSpectrumAnalysis"):
            self._stop_if_lateral(command, places)
        result = super()._take(command, places)
        build.unconverged = self._abandoned or build.unconverged
        return result

    def _forward(self, command: Command) -> Any:
        if command.name != "eigen":
            return super()._forward(command)
        settings = [self.build.settings[name] for name in SETTINGS if name in self.build.settings]
        values, steps = solve_eigen(self.ops, command, settings)
        for step in steps:
            self._note(step, values)
        return [float(f"{value:.{_EIGEN_DIGITS}g}") for value in values]

    def _read(self, series: Command, folder: Path) -> Command:
        for name, path in files_of(series, folder).items():
            self.inputs.add(path)
            if not path.is_file():
                raise MissingFileError(
                    f"{series.place}: there is no file {name!r} for this series. Keep it with the "
                    "script, and name it by a relative path."
                )
        return with_values(series, folder)

    def _is_large(self) -> bool:
        """Such a model's gravity analysis takes seconds on a banded solver, for each sample."""
        return len(self.ops.getNodeTags()) > 100

    def _hold(self, command: Command, places: Sequence[str]) -> None:
        """A support that the script moves is one that our ground motion moves."""
        node, freedom = command.arguments[:2]
        if freedom not in self.ops.getFixedDOFs(node):
            flags = [int(i == freedom) for i in range(1, len(self.ops.nodeDisp(node)) + 1)]
            super()._take(Command("fix", (node, *flags), command.place), places)

    def _is_withheld(self, arguments: tuple[Any, ...]) -> bool:
        kind, tag = (*arguments, 0)[:2]
        if kind == "timeSeries":
            return self._waiting.pop(tag, None) is not None
        return kind in ("loadPattern", "pattern") and tag not in self.build.patterns

    def _stop_if_lateral(self, command: Command, places: Sequence[str]) -> None:
        if not (reason := self._lateral(command)):
            return
        elements = self.build.calls("element")
        small = len(elements) < 2 or all(re.match("zeroL|[tT]russ", str(e[0])) for e in elements)
        if small and not self.build.is_whole():
            self.build.pushed = command  # The trial of a section or a spring, before the model.
            return
        self.ending = Ending(reason, list(places))
        raise Stop

    def _lateral(self, command: Command) -> str | None:
        build = self.build
        if command.name != "analyze":
            return "response spectrum analysis"
        analysis, integrator = (
            str(build.settings[name].arguments[0]) if name in build.settings else ""
            for name in ("analysis", "integrator")
        )
        if "Transient" in analysis:
            return "transient analysis"
        if re.search("DisplacementControl|ArcLength|MinUnbal|HSConstraint|EQPath", integrator):
            return "pushover"
        growing = [pattern for pattern in build.patterns.values() if not pattern.held]
        fresh = [pattern for pattern in growing if not pattern.applied]
        if any(pattern.imposed for pattern in fresh):
            return "imposed displacement"
        if fresh:
            build.up = upward(self.ops, build)
        loads = [pattern.resultants(build.up) for pattern in fresh]
        sideways, down = (sum(load[i] for load in loads) for i in (0, 1))
        return "lateral analysis" if sideways > NOTIONAL * down else None
