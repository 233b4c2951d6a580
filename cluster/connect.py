"""The one way to get a Dask client: start a cluster here, or reach one that is up."""

import gc
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from sidesway.cluster.errors import ClusterError
from sidesway.cluster.logs import quiet
from sidesway.cluster.workers import WorkerProcess

if TYPE_CHECKING:
    from distributed import Client, Security, SpecCluster

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 180
_MOST_WORKERS_PER_CORE = 16


@contextmanager
def connect(
    scheduler: str | None = None,
    workers: int | None = None,
    *,
    client: "Client | None" = None,
    security: "Security | None" = None,
) -> Iterator["Client"]:
    """A client whose cluster runs the same versions as this process.

    It is `client` itself, which is left open; or a new one for the address `scheduler`; or one
    for a new local cluster of `workers` processes (by default, one a core).
    """
    if sum(choice is not None for choice in (scheduler, workers, client)) > 1:
        raise ClusterError(
            "Give either a number of local workers or a cluster that is already up, not both."
        )
    with ExitStack() as stack:
        if scheduler is None and client is None:
            yield _start(stack, start_workers(stack, workers, fewest=1), security)
            return
        from sidesway.cluster.versions import check_versions

        client = client or _reach(stack, str(scheduler), security)
        check_versions(client)
        yield client


def dashboard_link(client: "Client | SpecCluster") -> str | None:
    """The address of the Sidesway page, beside Dask's own pages; None if there is no server."""
    link = client.dashboard_link
    return link.removesuffix("/status") + "/sidesway" if link else None


def start_workers(stack: ExitStack, count: int | None, *, fewest: int) -> list[WorkerProcess]:
    """Worker processes that wait to be told their scheduler, and end with `stack`."""
    if count is None:
        from dask.system import CPU_COUNT  # It heeds containers' and batch systems' limits.

        count = CPU_COUNT
    most = _MOST_WORKERS_PER_CORE * (os.cpu_count() or 1)
    if not fewest <= count <= most:
        raise ClusterError(
            f"{count} workers cannot be started. Ask for {fewest} to {most}; one a core is best."
        )
    processes = []
    for _ in range(count):
        processes.append(WorkerProcess())
        stack.callback(processes[-1].close)
    return processes


def wait_for_workers(client: "Client | SpecCluster", count: int) -> None:
    try:
        client.wait_for_workers(count, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise ClusterError(
            f"The local workers did not start within {_WORKER_SECONDS} s. Try fewer of them."
        ) from None


def _start(stack: ExitStack, workers: list[WorkerProcess], security: "Security | None") -> "Client":
    from distributed import Client

    from sidesway.cluster.local import local_cluster
    from sidesway.cluster.scheduler import Listening

    listening = Listening(security=security) if security else Listening()
    cluster = stack.enter_context(local_cluster(workers, listening))
    client = stack.enter_context(Client(cluster, set_as_default=False))
    wait_for_workers(client, len(workers))
    return client


def _reach(stack: ExitStack, address: str, security: "Security | None") -> "Client":
    from distributed import Client, Security
    from distributed.versions import VersionMismatchWarning

    security = security or Security()
    address = full_address(address, security)
    stack.enter_context(quiet())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", VersionMismatchWarning)  # Ours follows, and refuses.
            client = Client(
                address, security=security, timeout=_CONNECT_SECONDS, set_as_default=False
            )
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        cause = str(error.__cause__ or error)
    else:
        return stack.enter_context(client)
    # Left for later, the half-made client can be collected while Dask holds a lock that it needs.
    gc.collect()
    raise ClusterError(
        f"{address}: no Dask scheduler took the connection ({cause}). Check that it is up and that "
        "this is its address, not its dashboard's. One that uses TLS needs a tls:// address and a "
        "certificate signed by its authority."
    )


def full_address(address: str, security: "Security") -> str:
    """The address with its protocol and port, which people tend to leave out."""
    encrypted = security.require_encryption
    protocol, _, place = address.strip().rstrip("/").rpartition("://")
    protocol = protocol.lower() or ("tls" if encrypted else "tcp")
    if protocol in ("http", "https") or not place or "@" in place:
        raise ClusterError(
            "That is not a scheduler's address. Give one such as tcp://127.0.0.1:8786, as "
            "`sidesway cluster` prints it."
        )
    if protocol == "tls" and not encrypted:
        raise ClusterError(
            f"{address} needs a certificate. Give --tls-ca-file, --tls-cert and --tls-key."
        )
    if protocol == "tcp" and encrypted:
        raise ClusterError(f"{address} is not encrypted, but TLS is required. Use tls://{place}.")
    has_port = ":" in place.rpartition("]")[2]
    return f"{protocol}://{place}{'' if has_port else ':8786'}"
