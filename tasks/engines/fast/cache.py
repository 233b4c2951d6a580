"""Keeping machine code on disk, so that of all who need it only one compiles it."""

import hashlib
import json
import logging
import os
import re
import stat
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import llvmlite
import numpy as np
from llvmlite import binding
from platformdirs import user_cache_path

from sidesway.tasks.engines.fast.machine import Code

_TASKS = Path(__file__).parents[2]
_MENTION = re.compile(rb"sidesway\.tasks\.([\w.]+)(?: import (\([^)]*\)|.*))?")
_IMPORTED = time.time()
# Whoever holds a lock for longer is taken to be frozen.
_PATIENCE_SECONDS = 600
# Its records have `busy`: true as a wait for the compiler starts, and false as it ends.
_LOG = logging.getLogger("sidesway.compiling")


def kept(file: Path, identity: str, make: Callable[[], Code]) -> Code:
    """The code of a function in `file`: from a cache, or made while other processes wait."""
    name = _name(file, identity)
    if name and (code := _find(name)):
        return code
    with _announced(), ExitStack() as stack:
        if not name:
            return make()
        _lock(name, stack)
        if not (code := _find(name)):
            code = make()
            any(_write(folder / name, code) for folder in _folders())
        return code


def _name(file: Path, identity: str) -> str | None:
    """None if the source is not on the disk, or may no longer be what was imported."""
    sources = _sources(file)
    try:
        if any(_IMPORTED < path.stat().st_mtime <= time.time() for path in sources):
            return None
        texts = sorted(map(_digest, sources))
    except OSError:
        return None
    return hashlib.sha256(repr((texts, identity, _compiler())).encode()).hexdigest()[:32]


@contextmanager
def _announced() -> Iterator[None]:
    _LOG.info("Compiling the fast engine, which is then kept for later runs.", extra={"busy": True})
    try:
        yield
    finally:
        _LOG.info("The compiler has finished.", extra={"busy": False})


def _sources(file: Path) -> set[Path]:
    """The file and all of `tasks` that it leads to. One outside it brings its neighbors along."""
    waiting = [file] if _TASKS in file.parents else [file, *file.parent.glob("*.py")]
    found: set[Path] = set()
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _mentioned(path)
    return found


@cache
def _mentioned(path: Path) -> list[Path]:
    try:
        text = path.read_bytes()
    except OSError:
        return []
    found = []
    for module, names in _MENTION.findall(text):
        place = _TASKS.joinpath(*module.decode().split("."))
        if not place.is_dir():
            found.append(place.with_suffix(".py"))
            continue
        for name in re.findall(r"\w+", re.sub(r"#.*|\bas \w+", "", names.decode())) or [""]:
            part = place / f"{name}.py"
            found.append(part if part.exists() else place / "__init__.py")
    return [path for path in found if path.exists()]


@cache
def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@cache
def _compiler() -> object:
    """The versions, the settings and the processor."""
    numba = find_spec("numba")
    assert numba and numba.origin
    settings = [
        (name, value)
        for name, value in sorted(os.environ.items())
        if name.startswith(("NUMBA_", "SIDESWAY_LANES")) and not re.search("CACHE|THREAD", name)
    ]
    features = ""
    with suppress(RuntimeError):  # LLVM cannot tell on every system.
        features = binding.get_host_cpu_features().flatten()
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), features
    versions = _digest(Path(numba.origin).with_name("_version.py")), llvmlite.__version__
    return versions, np.__version__, sys.version, settings, processor


def _folders() -> Iterator[Path]:
    """The user's cache and then, in case that cannot be written or locked, one on this machine."""
    with suppress(OSError, RuntimeError, KeyError):  # A user may have no home at all.
        yield Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("sidesway"))
    with suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else None
        folder = Path(tempfile.gettempdir(), f"sidesway-cache-{user}")
        folder.mkdir(mode=0o700, exist_ok=True)
        # What lies there is run, so no one else may be able to put it there.
        facts = folder.lstat()
        if user is None or (facts.st_uid == user and facts.st_mode == stat.S_IFDIR | 0o700):
            yield folder


def _find(name: str) -> Code | None:
    """Reading needs no lock. A file that a crash has cut short is as good as none."""
    for folder in _folders():
        with suppress(OSError):
            data = (folder / name).read_bytes()
            if hashlib.sha256(data[32:]).digest() == data[:32]:
                heading, _, image = data[32:].partition(b"\n")
                symbol, result, needs = json.loads(heading)
                return Code(symbol, result, needs, image)
    return None


def _lock(name: str, stack: ExitStack) -> None:
    """If there is nowhere to lock, that costs time and nothing else."""
    from filelock import FileLock, Timeout

    for folder in _folders():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                stack.enter_context(FileLock(folder / f"{name}.lock", _PATIENCE_SECONDS))
                return
        except Timeout:
            return
        except (OSError, NotImplementedError):
            pass


def _write(path: Path, code: Code) -> bool:
    data = json.dumps(code[:-1]).encode() + b"\n" + code.image
    scratch = path.with_suffix(f".{uuid.uuid4().hex}.partial")
    try:
        scratch.write_bytes(hashlib.sha256(data).digest() + data)
        scratch.replace(path)
    except OSError:
        with suppress(OSError):
            scratch.unlink()
        return False
    return True
