"""How much memory a child process may use. Imports no Dask."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

import psutil

from sidesway.cluster.errors import ClusterError


def child_limit() -> float:
    """Bytes: a core's share, from 1 to 4 GB, but no more than the job or container has left."""
    if setting := os.environ.get("SIDESWAY_MEMORY_LIMIT"):
        return _parse(setting)
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    limit = min(max(psutil.virtual_memory().total / (os.cpu_count() or 1), 1e9), 4e9)
    for allowed in (*group_limits(), *_slurm_limit()):
        limit = min(limit, max(allowed / cores, 1e9), _beside_us(allowed))
    return min([limit, *map(_beside_us, _worker_limit())])


@cache
def group_limits(root: Path = Path("/")) -> list[int]:
    """Those of this process's control group and of all above it.

    Dask reads only the topmost, which is a container's but not a batch job's.
    """
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    files = {"": ("", "memory.max"), "memory": ("memory", "memory.limit_in_bytes")}
    limits = []
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        for controller in files.keys() & controllers.split(","):
            mount, name = files[controller]
            own = PurePosixPath(group.lstrip("/"))
            for place in (own, *own.parents):
                with suppress(OSError, ValueError):  # Unlimited is "max".
                    limits.append(int((root / "sys/fs/cgroup" / mount / place / name).read_text()))
    return limits


def _slurm_limit() -> Iterator[int]:
    """Not every site enforces it with a control group."""
    megabytes = os.environ.get("SLURM_MEM_PER_NODE", "")
    if megabytes.isdecimal() and int(megabytes):
        yield int(megabytes) << 20


def _worker_limit() -> Iterator[float]:
    """A job's memory is shared out among its Dask workers, whose nannies do not see children."""
    running = getattr(sys.modules.get("distributed.worker"), "thread_state", None)
    if worker := getattr(running, "execution_state", {}).get("worker"):
        yield from filter(None, [worker.memory_manager.memory_limit])


def _beside_us(allowed: float) -> float:
    return max(allowed - psutil.Process().memory_info().rss, allowed / 4)


def _parse(setting: str) -> float:
    try:
        gigabytes = float(setting.upper().removesuffix("GB"))
    except ValueError:
        gigabytes = 0
    if not gigabytes > 0:
        raise ClusterError(f"SIDESWAY_MEMORY_LIMIT is {setting!r}. Give gigabytes, such as 8.")
    return gigabytes * 1e9
