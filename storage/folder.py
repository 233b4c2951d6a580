"""A store on a disk."""

import asyncio
import os
import time
import uuid
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from zarr.core.buffer import Buffer, cpu
from zarr.storage import LocalStore

# Windows refuses to replace, delete or open a file while a reader or a virus scanner has it.
BUSY_SECONDS = 5.0
_PAUSE_SECONDS = 0.05

_Result = TypeVar("_Result")


class Folder(LocalStore):
    """Waits for a busy file, and has the root document on the disk before it takes its place."""

    def __init__(self, root: Path | str, *, read_only: bool = False) -> None:
        super().__init__(root, read_only=read_only)
        self._is_open = True  # Or the first read would make the folder.

    async def get(self, key: str, prototype: Any = None, byte_range: Any = None) -> Buffer | None:
        if byte_range is not None:
            return await _when_free(partial(super().get, key, prototype, byte_range))
        data = await _when_free(partial(_read, f"{self.root}/{key}"))
        return None if data is None else (prototype or cpu.buffer_prototype).buffer.from_bytes(data)

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()
        if key == "zarr.json":
            path, data = self.root / key, value.to_bytes()
            await _when_free(partial(asyncio.to_thread, _write_durably, path, data))
        else:
            await _when_free(partial(_write, f"{self.root}/{key}", value.as_numpy_array().data))

    async def delete(self, key: str) -> None:
        await _when_free(partial(super().delete, key))

    async def delete_dir(self, prefix: str) -> None:
        await _when_free(partial(super().delete_dir, prefix))


async def _when_free(operation: Callable[[], Awaitable[_Result]]) -> _Result:
    deadline = time.monotonic() + BUSY_SECONDS
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            return await operation()
        await asyncio.sleep(_PAUSE_SECONDS)
    return await operation()


# These two take less than half the time that Zarr spends on Path objects and on changing threads.
async def _read(path: str) -> bytes | None:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.readall()
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        return None


async def _write(path: str, data: memoryview) -> None:
    scratch = f"{path}.{uuid.uuid4().hex}.partial"
    if not os.path.isdir(folder := os.path.dirname(path)):
        os.makedirs(folder, exist_ok=True)
    try:
        with open(scratch, "wb") as file:
            file.write(data)
        os.replace(scratch, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(scratch)
        raise


def _write_durably(path: Path, data: bytes) -> None:
    """A power cut can keep a rename and lose the data, unless that was flushed first."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_suffix(f".{uuid.uuid4().hex}.partial")
    try:
        with scratch.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
    with suppress(OSError):  # Windows and some network file systems cannot flush a folder.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
