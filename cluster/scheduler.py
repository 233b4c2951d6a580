"""A scheduler in this process: where it listens, and what Sidesway adds to it."""

import ipaddress
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import dask
from distributed import Security, SpecCluster

from sidesway.cluster.dashboard.routes import install
from sidesway.cluster.errors import ClusterError
from sidesway.cluster.logs import quiet

LOOPBACK = "127.0.0.1"
# Dask's sampling profilers and its fast clock would take a few percent of every core.
CONFIG = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "250ms",
    "distributed.admin.tick.limit": "60s",
}


@dataclass(frozen=True)
class Listening:
    """Port 0 is any free one."""

    host: str = LOOPBACK
    port: int = 0
    dashboard_address: str = f"{LOOPBACK}:0"
    security: Security = field(default_factory=Security)

    @property
    def protocol(self) -> str:
        return "tls" if self.security.require_encryption else "tcp"

    @property
    def private(self) -> bool:
        """Whether only this machine can reach the scheduler."""
        with suppress(ValueError):
            return ipaddress.ip_address(self.host).is_loopback
        return self.host == "localhost"

    def options(self) -> dict[str, Any]:
        return {**vars(self), "protocol": self.protocol, "dashboard": True}


@contextmanager
def serving(make: Callable[[], SpecCluster], listening: Listening) -> Iterator[SpecCluster]:
    """Keep the cluster that `make` starts for the length of the block."""
    with dask.config.set(CONFIG), quiet(), _start(make, listening) as cluster:
        install(cluster.scheduler)
        yield cluster


def _start(make: Callable[[], SpecCluster], listening: Listening) -> SpecCluster:
    try:
        with warnings.catch_warnings():
            # A busy dashboard port gives way to a free one, and the address is printed anyway.
            warnings.filterwarnings("ignore", "Port .* is already in use")
            return make()
    except (RuntimeError, OSError) as error:
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise ClusterError(
            f"The scheduler cannot listen on {listening.host}:{listening.port} with its dashboard "
            f"on {listening.dashboard_address} ({cause}). Choose another address or port."
        ) from None
