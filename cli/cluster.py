"""`sidesway cluster`."""

import re
import signal
import socket
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Any

import typer
from distributed import Security, SpecCluster

from sidesway.cli.job_file import read_jobs
from sidesway.cli.output import Json, notice, print_json, print_text
from sidesway.cli.tls import CaFile, Cert, Key
from sidesway.cluster.connect import (
    connect,
    dashboard_link,
    full_address,
    start_workers,
    wait_for_workers,
)
from sidesway.cluster.errors import ClusterError
from sidesway.cluster.fleet import Fleet
from sidesway.cluster.jobs import Jobs
from sidesway.cluster.local import join, local_cluster
from sidesway.cluster.scheduler import LOOPBACK, Listening
from sidesway.cluster.tls import security

_PORT, _DASHBOARD_PORT = 8786, 8787
_TICK_SECONDS = 0.5


def command(
    workers: Annotated[
        int | None, typer.Option(help="Worker processes on this machine. [default: one a core]")
    ] = None,
    host: Annotated[
        str | None, typer.Option(help="Where the scheduler listens. [default: 127.0.0.1]")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="The scheduler's port. [default: 8786, if free]"),
    ] = None,
    dashboard_address: Annotated[
        str | None, typer.Option(help="[HOST:]PORT of the dashboard. [default: 127.0.0.1:8787]")
    ] = None,
    join: Annotated[
        str | None, typer.Option(metavar="ADDR", help="Only add workers to this scheduler.")
    ] = None,
    jobs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run the workers as SLURM or PBS jobs.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="With --jobs, print the job script and stop.")
    ] = False,
    ca_file: CaFile = None,
    cert: Cert = None,
    key: Key = None,
    as_json: Json = False,
) -> None:
    """Start a cluster that stays up until Ctrl-C, here or as SLURM or PBS jobs."""
    if join and (host or port is not None or jobs):
        raise ClusterError("--join starts no scheduler. Leave out --host, --port and --jobs.")
    if jobs and workers is not None:
        raise ClusterError(f"{jobs} sets the number of workers. Leave out --workers.")
    if dry_run and not jobs:
        raise ClusterError("--dry-run shows a job script. Give --jobs too.")
    secured = security(ca_file, cert, key)
    for number in (signal.SIGINT, signal.SIGTERM):  # A shell's `&` would have Ctrl-C ignored.
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        if join:
            address = _join(stack, join, workers, dashboard_address, secured)
            _announce({"scheduler": address}, as_json)
            while True:
                time.sleep(_TICK_SECONDS)
        listening = _listening(host, port, dashboard_address, secured)
        if jobs:
            batch = read_jobs(jobs)
            if dry_run:
                script = batch.script(listening)
                print_json({"script": script}) if as_json else print_text(script)
                return
            cluster = _start_here(stack, 0, listening)
            fleet = _start_jobs(stack, batch, listening, cluster)
        else:
            cluster, fleet = _start_here(stack, workers, listening), None
        links = {"scheduler": cluster.scheduler_address, "dashboard": dashboard_link(cluster)}
        _announce(links | ({"jobs": list(fleet.live)} if fleet else {}), as_json)
        scheduler: Any = cluster.scheduler
        while scheduler.status.name == "running":
            if fleet:
                fleet.tend()
            time.sleep(_TICK_SECONDS)


def _listening(
    host: str | None, port: int | None, dashboard_address: str | None, security: Security
) -> Listening:
    host = host or LOOPBACK
    if port is None:
        port = _PORT if _is_free(host, _PORT) else 0
        if not port:
            notice(f"Port {_PORT} is not free, so the scheduler takes another.")
    listening = Listening(
        host, port, _dashboard(dashboard_address or str(_DASHBOARD_PORT)), security
    )
    if not (listening.private or security.require_encryption):
        notice("Warning: without TLS, whoever can reach the scheduler can run any code as you.")
    return listening


def _dashboard(address: str) -> str:
    """Dask reads a bare port as every interface. Here it means loopback."""
    found = re.fullmatch(r"(?:(.*):)?(\d{1,5})", address.strip())
    if not found or int(found[2]) > 65535:
        raise ClusterError(f"--dashboard-address {address}: give a port, or HOST:PORT.")
    return f"{found[1] or '127.0.0.1'}:{found[2]}"


def _start_here(stack: ExitStack, count: int | None, listening: Listening) -> SpecCluster:
    workers = start_workers(stack, count, fewest=0)
    cluster = stack.enter_context(local_cluster(workers, listening))
    if workers:
        wait_for_workers(cluster, len(workers))
    return cluster


def _start_jobs(stack: ExitStack, jobs: Jobs, listening: Listening, cluster: Any) -> Fleet:
    fleet = Fleet(jobs, listening, cluster.scheduler, notice)
    stack.callback(fleet.close)
    fleet.start()
    if listening.private:
        notice("Warning: only jobs on this machine can reach the scheduler. Give --host.")
    return fleet


def _join(
    stack: ExitStack, address: str, count: int | None, web: str | None, security: Security
) -> str:
    workers = start_workers(stack, count, fewest=1)
    address = full_address(address, security)
    with connect(address, security=security):
        pass  # A wrong address, certificate or version shows here.
    join(workers, address, security=security, dashboard_address=_dashboard(web or "0"))
    return address


def _announce(links: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(links)
    else:
        for name, link in links.items():
            print_text(f"{name.title()}: {', '.join(link) if isinstance(link, list) else link}")
    notice("Press Ctrl-C to stop.")


def _is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port)).close()
    except OSError:
        return False
    return True
