"""Finding the files that a model needs, so that they, and no others, go to workers and the store.

A file is needed if the model reads it while being built once, or if its code imports or names it,
which covers what OpenSees reads for itself and branches that only some samples take.
"""

import ast
import os
import re
import shutil
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from sidesway.tasks.errors import InputError

MAX_MODEL_BYTES = 20_000_000
_MOST_FILES, _MOST_BYTES = 5000, 100_000_000
_CODE = (".py", ".tcl")
_NOT_SOURCES = ("pyvenv.cfg", "conda-meta", "zarr.json")


def copy_nearby(source: Path, target: Path, *known: str) -> list[str]:
    """Copy what the model might need, so that trying it changes nothing.

    There is only so much room, so what is near the `known` files goes first.
    """
    names: list[str] = []
    room = _MOST_BYTES
    folders = dict.fromkeys([*((source / name).parent for name in known), source])
    near = [path for folder in folders for path in _walk(folder, target)]
    for path in dict.fromkeys([*(source / name for name in known), *near]):
        with suppress(OSError):
            size = path.stat().st_size
            if size <= min(room, MAX_MODEL_BYTES) or (path.suffix in _CODE and size < 1e6):
                name = path.relative_to(source).as_posix()
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target / name)
                names.append(name)
                room -= size
    return names


def _walk(source: Path, target: Path) -> Iterator[Path]:
    """Files that are not hidden, in a store or in a Python environment."""
    folders, seen = deque([source]), 0
    while folders and seen < _MOST_FILES:
        with suppress(OSError):
            entries = [path for path in folders.popleft().iterdir() if path.name[0] != "."]
            entries.sort(key=lambda path: (path.suffix not in _CODE, path.name))
            for path in entries[:_MOST_FILES]:
                seen += 1
                if os.path.isfile(path):  # noqa: PTH113 (Path's raises where it may not look)
                    yield path
                elif path != target and path.name != "__pycache__" and _holds_sources(path):
                    folders.append(path)


def _holds_sources(folder: Path) -> bool:
    try:
        return folder.is_dir() and not any((folder / mark).exists() for mark in _NOT_SOURCES)
    except OSError:
        return False


@contextmanager
def reading() -> Iterator[set[Path]]:
    """The files that Python opens for reading during the block, modules included."""
    opened: set[Path] = set()
    listening = True

    def hook(event: str, arguments: tuple[object, ...]) -> None:
        if listening and event == "open":
            path, _, flags = arguments
            if isinstance(path, str | Path) and isinstance(flags, int) and not flags & os.O_WRONLY:
                opened.add(Path(os.path.realpath(path)))

    sys.addaudithook(hook)
    try:
        yield opened
    finally:
        listening = False  # A hook cannot be removed.


def needed(
    root: Path, available: list[str], read: Iterable[str], outputs: set[str]
) -> dict[str, bytes]:
    """The files in `root` that were `read`, and all that their code leads to but `outputs`."""
    files: dict[str, bytes] = {}
    queue = deque(name for name in read if name in available)
    while queue:
        name = queue.popleft()
        if name in files:
            continue
        files[name] = (root / name).read_bytes()
        if name.endswith(".py"):
            queue += _named(files[name], PurePosixPath(name).parent, available) - outputs
        elif name.lower().endswith(".tcl"):
            queue += _sourced(files[name], PurePosixPath(name).parent, available) - outputs
    if (size := sum(map(len, files.values()))) > MAX_MODEL_BYTES:
        largest = max(files, key=lambda name: len(files[name]))
        raise InputError(
            f"its files come to {size / 1e6:.0f} MB, the largest being {largest}, and at most "
            f"{MAX_MODEL_BYTES / 1e6:.0f} MB can be sent to the workers. Put large data where "
            "they can all read it, and open it by its full path."
        )
    return files


def _named(code: bytes, home: PurePosixPath, available: list[str]) -> set[str]:
    try:
        patterns = set(_patterns(ast.parse(code)))
    except (SyntaxError, ValueError):
        return set()
    return _matching(patterns, home, available)


def _sourced(code: bytes, home: PurePosixPath, available: list[str]) -> set[str]:
    """The files that Tcl's `source` and `open` name, with * for each variable."""
    lines = re.findall(r"^[^#\n]*?\b(?:source|open)\s(.*)", code.decode("latin-1"), re.MULTILINE)
    words = [word for line in lines for word in re.findall(r"[\w$./\\{}-]+\.\w+", line)]
    blanked = [re.sub(r"\$(\{\w+\}|\w+)", "*", word).strip("{}") for word in words]
    return _matching({item for word in blanked for item in _as_pattern(word)}, home, available)


def _matching(patterns: set[str], home: PurePosixPath, available: list[str]) -> set[str]:
    paths = [PurePosixPath(name) for name in available]
    names = {path.name for path in paths}
    likely = {item for item in patterns if "*" in item or PurePosixPath(item).name in names}
    # A file beside the code is the one meant, whatever other folders have under that name.
    beside = {item for item in likely if str(home / item) in available}
    elsewhere = [path for path in paths if any(path.match(item) for item in likely - beside)]
    return {str(path) for path in (*elsewhere, *(home / item for item in beside))}


def _patterns(node: ast.AST) -> Iterator[str]:
    """The ends of the paths that code mentions, with * for the blanks of an f-string."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'":
        return
    if isinstance(node, ast.Import | ast.ImportFrom):
        package = (getattr(node, "module", None) or "").split(".")
        for alias in node.names:
            parts = [part for part in (*package, *alias.name.split(".")) if part and part != "*"]
            for depth in range(1, len(parts) + 1):
                stem = "/".join(parts[:depth])
                yield from (f"{stem}.py", f"{stem}/__init__.py")
    elif isinstance(node, ast.JoinedStr):
        pieces = [part.value if isinstance(part, ast.Constant) else "*" for part in node.values]
        yield from _as_pattern("".join(map(str, pieces)))
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield from _as_pattern(node.value)
    for child in ast.iter_child_nodes(node):
        yield from _patterns(child)


def _as_pattern(text: str) -> Iterator[str]:
    parts = [part for part in text.replace("\\", "/").split("/") if part.strip(".")]
    while parts and not parts[0].strip("*"):
        del parts[0]
    if not parts or len(text) > 250:
        return
    # "*.csv" or "*_*" alone would sweep up results, exports and keys.
    specific = re.fullmatch(r"[^*]+|.*[^*.].*\.\w+", parts[-1]) or re.fullmatch(
        r"[\w -]+", parts[0]
    )
    if specific:
        yield "/".join(parts)
