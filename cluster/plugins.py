"""Handing something to every worker, present and future."""

import time
from contextlib import suppress

from distributed import Client, WorkerPlugin

_ATTEMPTS = 20
_PAUSE_SECONDS = 0.25


def register(client: Client, plugin: WorkerPlugin, name: str) -> None:
    """Dask fails the whole call if one worker dies during it, and leaves the others in doubt."""
    for _ in range(_ATTEMPTS - 1):
        with suppress(OSError):
            client.register_plugin(plugin, name=name)
            return
        if client.status != "running":
            break
        time.sleep(_PAUSE_SECONDS)
    client.register_plugin(plugin, name=name)
