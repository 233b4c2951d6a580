"""Routing a Python script's calls of OpenSeesPy to a recorder, however it imports them."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, FrameType, ModuleType, SimpleNamespace
from typing import Any

from sidesway.tasks.engines.opensees.library import load
from sidesway.tasks.engines.own.running.recorder import Recorder, Stop

_PACKAGES = ("openseespylinux", "openseespywin", "openseespymac")
_listeners: list[tuple[Recorder, str]] = []


@cache
def unwatched() -> Any:
    """OpenSeesPy's own commands.

    Those in its module are wrapped once and for all, since an installed library may keep them.
    """
    ops = load()
    commands = {k: v for k, v in vars(ops).items() if isinstance(v, BuiltinFunctionType)}
    for name, original in commands.items():
        setattr(ops, name, _watched(name, original))
    return SimpleNamespace(**commands, OpenSeesError=ops.OpenSeesError)


@contextmanager
def listening(recorder: Recorder, root: Path, also: tuple[str, ...] = ()) -> Iterator[None]:
    """Within the block, each platform's package, and the modules named in `also`, are watched."""
    ops = load()
    package = ModuleType("openseespy")
    vars(package).update({k: v for k, v in vars(ops).items() if k[0] != "_"}, opensees=ops)
    aliases = dict.fromkeys(_PACKAGES, package)
    aliases |= dict.fromkeys([*also, *(f"{name}.opensees" for name in _PACKAGES)], ops)
    _listeners.append((recorder, f"{root}{os.sep}"))
    try:
        with standing_in(aliases):
            yield
    finally:
        _listeners.pop()


@contextmanager
def standing_in(modules: dict[str, ModuleType]) -> Iterator[None]:
    before = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        yield
    finally:
        for name in modules:
            sys.modules.pop(name, None)
        sys.modules.update(before)


def _watched(name: str, original: Callable[..., Any]) -> Callable[..., Any]:
    def command(*arguments: Any) -> Any:
        if not _listeners:
            return original(*arguments)
        recorder, prefix = _listeners[-1]
        frames = list(_frames(prefix))
        if recorder.ending:
            _insist(frames)
        return recorder.call(name, arguments, [_place(frame, prefix) for frame in frames])

    command.__name__ = name
    return command


def _frames(prefix: str) -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe(2)
    while frame:
        if frame.f_code.co_filename.startswith(prefix):
            yield frame
        frame = frame.f_back


def _place(frame: FrameType, prefix: str) -> str:
    name = os.path.normpath(frame.f_code.co_filename).removeprefix(prefix).replace(os.sep, "/")
    return f"{name}, line {frame.f_lineno}"


def _insist(frames: list[FrameType]) -> None:
    """A bare `except` has swallowed the stop, so raise it again from within the handler."""

    def trace(frame: FrameType, event: str, argument: object) -> Any:
        if event == "line" and sys.exc_info()[0] is Stop:
            raise Stop
        return trace

    for frame in frames:
        frame.f_trace = trace
    sys.settrace(lambda *_: None)
