"""The program that a local worker runs. Its one argument is its scratch folder.

It ends when the process that started it does.
"""

import asyncio
import os
import pickle
import shutil
import sys
import threading
from typing import Any, NoReturn

import dask
from distributed import Worker

from sidesway.cluster.logs import quiet
from sidesway.cluster.processes import start_quickly


def main() -> None:
    start_quickly()
    try:
        config, search_path, arguments = pickle.load(sys.stdin.buffer)
    except EOFError:
        return
    dask.config.update(dask.config.config, config)
    sys.path += [entry for entry in search_path if entry not in sys.path]
    threading.Thread(target=_follow_parent, daemon=True).start()
    with quiet():
        asyncio.run(_serve(arguments))


def _follow_parent() -> None:
    while os.read(0, 1):
        pass
    _leave()


async def _serve(arguments: dict[str, Any]) -> None:
    # With no memory limit, Dask neither pauses the worker nor spills a study's small results.
    async with Worker(nthreads=1, memory_limit=0, **arguments) as worker:
        await worker.finished()
    _leave()


def _leave() -> NoReturn:
    """Without waiting for the task in hand, which is safe to repeat."""
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main()
