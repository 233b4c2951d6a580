"""The files in folders, globs and zips."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePath

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.archive import is_zip, list_members, read_members
from sidesway.tasks.inputs.limits import MAX_FILES, MAX_UNPACKED_BYTES, check_limit
from sidesway.tasks.inputs.paths import PathName, exists, locate
from sidesway.tasks.inputs.text import decode_name, read_bytes
from sidesway.tasks.inputs.workbook import is_workbook

# A file's name in the results, its place for messages, and its bytes.
File = tuple[str, str, bytes]


def matches(pattern: str, base: PathName | None) -> list[Path]:
    """Brackets are common in folder names, so they are tried as themselves first."""
    pattern = str(locate(pattern))
    for form in (pattern.replace("[", "[[]"), pattern):
        try:
            found = glob.glob(form, root_dir=base or None, recursive=True)  # noqa: PTH207
        except (OSError, ValueError, re.error):
            found = []
        if found:
            return [Path(base or "", name) for name in found]
    return []


def files_under(paths: list[Path], root: Path, start: int | None = None) -> Iterator[File]:
    """The files at or under the paths, in order of name, with zips opened.

    With `start`, a file's bytes may be cut short after so many.
    """
    found = set()
    for path in paths:
        for inner in _walk(path) if path.is_dir() else [path]:
            found.add(inner)
            check_limit(len(found), MAX_FILES, "files", str(root), "Name a folder with fewer.")
    for path in sorted(found):
        name = path.relative_to(root).as_posix() if path != root else path.name
        data = read_bytes(path, start=start)
        file = (
            readable(name),
            readable(path),
            read_bytes(path) if start and is_zip(data) else data,
        )
        yield from unpacked(file, start) if is_archive(file[2], file[1]) else [file]


def unpacked(
    archive: File, start: int | None = None, budget: list[int] | None = None
) -> Iterator[File]:
    """The files in a zip and in the zips that it holds, as strong-motion centers pack them."""
    prefix, source, data = archive
    is_outer, budget = budget is None, budget or [0, 0]
    sizes = list_members(data, source)
    budget[:] = budget[0] + sum(sizes.values()), budget[1] + len(sizes)
    check_limit(budget[0], MAX_UNPACKED_BYTES, "bytes unpacked", source, "Pack fewer files.")
    check_limit(budget[1], MAX_FILES, "files", source, "Pack fewer files.")
    for name, content in read_members(data, source, start):
        if any(map(_is_hidden, PurePath(name).parts)):
            continue
        file = (f"{prefix}/{name}".lstrip("/"), f"{source}/{name}", content)
        if not is_archive(content, file[1]):
            yield file
        elif is_outer:
            yield from unpacked(file, start, budget)
        else:
            raise InputError(f"{file[1]}: zips are nested three deep. Unpack the outer one.")


def is_archive(data: bytes, source: str) -> bool:
    return is_zip(data) and not is_workbook(data, source)


def readable(path: PathName) -> str:
    """A name that can be printed and stored, even if the file system's is in a code page."""
    return decode_name(os.fsencode(path))


def _walk(folder: Path) -> Iterator[Path]:
    """Linked folders are followed once. Stores, which are thousands of files, are not entered."""
    seen = set()

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}). Check permissions.")

    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent)
        if here.resolve() in seen or "zarr.json" in files:
            folders.clear()
            continue
        seen.add(here.resolve())
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        paths = (here / name for name in files if not _is_hidden(name))
        yield from (path for path in paths if path.is_file() or not exists(path))


def _is_hidden(name: str) -> bool:
    is_litter = name.lower() in ("__macosx", "thumbs.db", "desktop.ini")
    return is_litter or (name.startswith((".", "~$")) and name != "..")
