"""Running a plain Python script as `__main__`."""

import builtins
import os
import random
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from sidesway.tasks.engines.own.running.assignments import Assignments
from sidesway.tasks.engines.own.running.hooks import listening, standing_in
from sidesway.tasks.engines.own.running.plots import without_plots
from sidesway.tasks.engines.own.running.recorder import Recorder, Stop
from sidesway.tasks.engines.own.running.scratch import MissingFileError, Scratch, ScriptError
from sidesway.tasks.engines.own.script import at_home, name_missing
from sidesway.tasks.errors import InputError


def run_python(
    recorder: Recorder, scratch: Scratch, script: str, parameters: Mapping[str, float]
) -> None:
    """Run to the end, or until the recorder stops it. Raises `ScriptError`."""
    path, assignments = scratch.root / script, Assignments(scratch, parameters)
    main = ModuleType("__main__")
    main.__file__ = str(path)
    random.seed(scratch.seed)
    np.random.seed(scratch.seed)  # noqa: NPY002 (it is the script's generator)
    with ExitStack() as stack:
        stack.enter_context(at_home(scratch.root, script))
        stack.enter_context(listening(recorder, scratch.root, also=("opensees",)))
        stack.enter_context(standing_in({"__main__": main}))
        stack.enter_context(without_plots())
        stack.enter_context(assignments.importing())
        stack.enter_context(_unattended(path))
        stack.enter_context(_watching(scratch))
        try:
            assignments.run(path, vars(main), main=True)
        except Stop:
            pass
        except (InputError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            if not (recorder.ending or (isinstance(error, SystemExit) and not error.code)):
                raise _explained(error, recorder, scratch) from None
        finally:
            scratch.constants = assignments.constants()


@contextmanager
def _unattended(path: Path) -> Iterator[None]:
    """No arguments, and an empty line for each question."""
    before = sys.argv, builtins.input, sys.gettrace(), sys.stdin, sys.stdout, sys.stderr
    answer: Any = lambda prompt="": ""  # noqa: E731
    sys.argv, builtins.input = [path.name], answer
    # `exit()` closes the standard input.
    with Path(os.devnull).open() as sys.stdin:
        try:
            yield
        finally:
            sys.argv, builtins.input, trace, sys.stdin, sys.stdout, sys.stderr = before
            sys.settrace(trace)


@contextmanager
def _watching(scratch: Scratch) -> Iterator[None]:
    watched = _watched()
    watched.append(scratch)
    try:
        yield
    finally:
        watched.pop()


@cache
def _watched() -> list[Scratch]:
    """One hook for the process, since a hook cannot be removed."""
    watched: list[Scratch] = []

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if not watched or event not in ("open", "os.chdir", "os.mkdir"):
            return
        if not isinstance(arguments[0], str | Path):
            return
        scratch, path = watched.pop(), Path(os.path.realpath(arguments[0]))
        try:
            if event == "os.chdir":
                if path.is_relative_to(scratch.root):
                    path.mkdir(parents=True, exist_ok=True)
            elif event == "os.mkdir":
                if path.is_relative_to(scratch.root):
                    path.parent.mkdir(parents=True, exist_ok=True)
            elif arguments[2] & (os.O_WRONLY | os.O_CREAT):
                scratch.prepare(path)
            else:
                scratch.read.add(path)
        finally:
            watched.append(scratch)

    sys.addaudithook(hook)
    return watched


def _explained(error: BaseException, recorder: Recorder, scratch: Scratch) -> ScriptError:
    lines = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    cause, remedy = f"{type(error).__name__}: {error}", "Repair the script."
    if isinstance(error, SyntaxError):
        lines.append((error.filename or "", error.lineno))
        cause = f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, SystemExit):
        cause = f"the script calls exit({error.code!r:.200})"
    elif isinstance(error, recorder.ops.OpenSeesError):
        cause = f"OpenSees refuses this command: {recorder.complaint or 'it gives no reason'}"
    elif isinstance(error, ModuleNotFoundError):
        remedy = name_missing(error.name or "")
    elif isinstance(error, FileNotFoundError):
        # NumPy looks before it opens, and gives the name only in its message.
        name = error.filename or str(error).removesuffix(" not found.")
        scratch.read.add(Path(os.path.realpath(name)))
        remedy = "Keep the file with the script, and name it by a relative path."
    own = [
        f"{scratch.name(name)}, line {line}"
        for name, line in lines
        if name.startswith(str(scratch.root))
    ]
    place = own[-1] + (f" (from {own[0]})" if len(own) > 1 else "") if own else "the script"
    kind = MissingFileError if isinstance(error, ImportError | OSError) else ScriptError
    return kind(scratch.relative(f"{place}: {cause[:500].rstrip('.')}. {remedy}"))
