"""Keeps a study's results from depending on which worker happened to compute them."""

import logging
import sys
from collections.abc import Mapping
from typing import Any

from distributed import Client, Worker, WorkerPlugin
from distributed.versions import get_package_info

from sidesway.cluster.errors import ClusterError
from sidesway.cluster.plugins import register

Versions = Mapping[str, str | None]

# How many leading parts of each version number must agree.
_PARTS = {
    "python": 2,
    "sidesway": None,
    "dask": None,
    "distributed": None,
    "openseespy": None,
    "openseespylinux": None,
    "openseespymac": None,
    "openseespywin": None,
    "numba": 2,
    "numpy": 2,
    "pydantic": 2,
    "scikit-learn": 2,
    "scipy": 2,
    "xarray": 2,
    "zarr": 2,
}
_OPTIONAL = {name for name in _PARTS if name.startswith("openseespy")}
_PACKAGES = [name for name in _PARTS if name != "python"]

logger = logging.getLogger("distributed.worker")


def check_versions(client: Client) -> None:
    """Refuse a cluster that differs from this process, and turn away workers that join later."""
    # Dask's own report comes first because it needs no pickles, and no Sidesway at the far end.
    report: Any = client.get_versions(packages=_PACKAGES)
    places = {"the scheduler": report["scheduler"]}
    places |= {f"worker {address}": found for address, found in report["workers"].items()}
    _refuse({place: found["packages"] for place, found in places.items()})
    running = client.run(_running, on_error="ignore")
    _refuse({f"worker {address}": found for address, found in running.items()})
    register(client, _Gate(_running()), _Gate.name)


def differences(ours: Versions, theirs: Versions) -> list[str]:
    """What `theirs` has in place of `ours`, in words."""
    found = []
    for name, parts in _PARTS.items():
        mine, other = ours.get(name), theirs.get(name)
        if mine is None or (other is None and name in _OPTIONAL):
            continue
        if other is None:
            found.append(f"no {name}")
        elif mine.split(".")[:parts] != other.split(".")[:parts]:
            found.append(f"{name} {other.removesuffix('.final.0')}")
        else:
            continue
        found[-1] += f" (the study uses {mine.removesuffix('.final.0')})"
    return found


def _running() -> Versions:
    """An upgrade changes what is installed, but not the code of a process that is already up."""
    return {**get_package_info(_PACKAGES), "sidesway": sys.modules["sidesway"].__version__}


def _refuse(places: Mapping[str, Versions]) -> None:
    ours = _running()
    faults = {place: differences(ours, theirs) for place, theirs in places.items()}
    lines = [f"{place} has {', '.join(found)}" for place, found in faults.items() if found]
    if lines:
        more = f"; and {len(lines) - 4} more" if len(lines) > 4 else ""
        raise ClusterError(
            f"Versions do not match: {'; '.join(lines[:4])}{more}. Install the same versions "
            "everywhere, then start the cluster again."
        )


class _Gate(WorkerPlugin):
    """Runs on each worker as it joins, before it is given any task."""

    name = "sidesway-versions"

    def __init__(self, versions: Versions) -> None:
        self.versions = versions

    async def setup(self, worker: Worker) -> None:
        found = differences(self.versions, _running())
        if not found:
            return
        message = f"Worker {worker.address} was turned away: it has {', '.join(found)}."
        logger.critical(message)
        # Tasks may already be on their way. The scheduler hands them on, and blames none of them.
        worker.stream_handlers["compute-task"] = lambda **_: None
        await worker.scheduler.log_event(topic="warn", msg=message)
        await worker.scheduler.unregister(
            address=worker.address, expected=True, stimulus_id=self.name
        )
        worker.loop.add_callback(worker.close, reason="version-mismatch")
