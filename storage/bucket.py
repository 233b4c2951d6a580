"""A prefix in an S3 bucket, whose name is taken letter for letter."""

import asyncio
import atexit
import weakref
from contextlib import suppress
from typing import Any

from s3fs import S3FileSystem
from zarr.core.sync import sync
from zarr.storage import FsspecStore

_CLOSE_SECONDS = 10

# Neither s3fs nor Zarr closes a connection, and aiohttp complains of each one that is left open.
_unclosed: dict[int, S3FileSystem] = {}


class Bucket(FsspecStore):
    """Zarr deletes through fsspec's `rm`, which reads a name with [, ] or * as a pattern."""

    def __init__(self, url: str) -> None:
        # Not `from_url`, to which "::" in a name chains two file systems.
        files = S3FileSystem(
            asynchronous=True,
            use_listings_cache=False,
            skip_instance_cache=True,
            config_kwargs={"retries": {"total_max_attempts": 1}, "connect_timeout": 10},
        )
        super().__init__(files, path=url.removeprefix("s3://"))
        _unclosed[id(files)] = files
        finalizer: Any = weakref.finalize(self, _close_soon, files, sync(_running_loop()))
        finalizer.atexit = False  # By then, Zarr's loop may have stopped.

    async def delete(self, key: str) -> None:
        await self._remove(f"{self.path}/{key}")

    async def delete_dir(self, prefix: str) -> None:
        with suppress(FileNotFoundError):
            paths = await self.fs._find(f"{self.path}/{prefix}")
            await asyncio.gather(*map(self._remove, paths))

    async def _remove(self, path: str) -> None:
        with suppress(FileNotFoundError):
            await self.fs._rm_file(path)


async def _running_loop() -> asyncio.AbstractEventLoop:
    return asyncio.get_running_loop()


async def _close(files: S3FileSystem) -> None:
    if files._s3 is not None:
        with suppress(Exception):
            await files._s3.close()
    _unclosed.pop(id(files), None)


def _close_soon(files: S3FileSystem, loop: asyncio.AbstractEventLoop) -> None:
    """Without waiting, since garbage may be collected in the loop's own thread."""
    if id(files) in _unclosed and loop.is_running():
        asyncio.run_coroutine_threadsafe(_close(files), loop)


@atexit.register
def _close_all() -> None:
    for files in list(_unclosed.values()):
        with suppress(TimeoutError):
            sync(_close(files), timeout=_CLOSE_SECONDS)
