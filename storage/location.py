"""Where a store's bytes live: a folder, or a prefix in an S3 bucket."""

import asyncio
import re
import time
from collections.abc import Awaitable, Callable
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeVar

from zarr.abc.store import Store
from zarr.core.buffer import Buffer
from zarr.storage import WrapperStore

from sidesway.storage.errors import StoreError, StoreUnavailableError
from sidesway.storage.folder import Folder

# How long an object store may be down before a run that is writing to it gives up.
PATIENCE_SECONDS = 120

_Result = TypeVar("_Result")


def normalize(location: str | PathLike[str]) -> str:
    """An absolute path or an s3:// URL."""
    text = fspath(location).strip()
    url = re.match(r"([A-Za-z][A-Za-z0-9+.:-]+)://(.*)", text, re.DOTALL)
    if not text:
        raise StoreError("The store's name is empty. Give a folder, such as study.zarr.")
    if not url:
        return str(Path(text).expanduser().resolve())
    # Neither message repeats the URL, which may hold a secret.
    if url[1].lower() != "s3":
        raise StoreError("A store is a folder or an s3:// URL. No other kind of URL is supported.")
    if not re.fullmatch(r"[\w.-]+(/[^?@]*)?", url[2]):
        raise StoreError(
            "Write an S3 store as s3://bucket/name.zarr, with no keys or options in it. Put those "
            "in AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL, or in ~/.aws."
        )
    return f"s3://{url[2].rstrip('/')}"


def is_remote(location: str) -> bool:
    return location.startswith("s3://")


def backend(location: str, *, patient: bool) -> Store:
    """The Zarr store at a normalized location. Opening it creates nothing."""
    if not is_remote(location):
        return _Guarded(Folder(location), location, 0)
    try:
        from sidesway.storage.bucket import Bucket
    except ImportError:
        raise StoreError(f"{location}: S3 needs `pip install 'sidesway[s3]'`.") from None
    return _Guarded(Bucket(location), location, PATIENCE_SECONDS if patient else 0)


class _Guarded(WrapperStore[Store]):
    """Waits out brief outages, and keeps a failure to reach a chunk apart from damage to it."""

    def __init__(self, store: Store, location: str, patience: float) -> None:
        super().__init__(store)
        self._location, self._patience, self._reached = location, patience, False

    async def get(self, key: str, *arguments: Any, **options: Any) -> Buffer | None:
        return await self._attempt(lambda: self._store.get(key, *arguments, **options))

    async def set(self, key: str, value: Buffer) -> None:
        await self._attempt(lambda: self._store.set(key, value))

    async def exists(self, key: str) -> bool:
        return await self._attempt(lambda: self._store.exists(key))

    async def delete(self, key: str) -> None:
        await self._attempt(lambda: self._store.delete(key))

    async def delete_dir(self, prefix: str) -> None:
        await self._attempt(lambda: self._store.delete_dir(prefix))

    async def _attempt(self, operation: Callable[[], Awaitable[_Result]]) -> _Result:
        deadline = time.monotonic() + self._patience
        while True:
            try:
                result = await operation()
            except Exception as error:  # botocore and aiohttp share no base class with OSError.
                cause = _cause(error)
                if not self._reached:
                    raise StoreError(
                        f"{self._location}: cannot be reached ({cause}). Check the name and your "
                        "permissions, and for S3 the endpoint and the keys."
                    ) from None
                if time.monotonic() >= deadline or isinstance(error, FileNotFoundError):
                    self._patience = 0  # So that the run's last words do not wait as long again.
                    raise StoreUnavailableError(
                        f"{self._location}: cannot be read or written ({cause}). What was stored "
                        "before is intact. Put that right and run the command again to resume."
                    ) from None
                await asyncio.sleep(1)
            else:
                self._reached = True
                return result


def _cause(error: Exception) -> str:
    """The error in words, less any password or signature that a URL in it may carry."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return re.sub(r"(?<=://)[^/\s]*@|\?\S+", "", text)[:300]
