"""Real servers on loopback, for `make test-services`. SLURM needs root."""

import ipaddress
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest
import xarray as xr

from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study


@pytest.fixture(scope="session")
def until():
    def until(condition):
        deadline = time.monotonic() + 300
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.2)
        return found

    return until


@pytest.fixture(scope="session")
def free_ports():
    def free_ports(count):
        with ExitStack() as stack:
            held = [
                stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
            ]
            return [server.getsockname()[1] for server in held]

    return free_ports


@pytest.fixture(scope="session")
def daemon():
    """Runs a server for the length of a block, and checks that it kept to loopback."""

    @contextmanager
    def daemon(log, *command):
        with log.open("w") as output:
            process = psutil.Popen(
                list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, cwd=log.parent
            )
        try:
            yield process
            hosts = {s.laddr.ip for s in process.net_connections() if s.status == "LISTEN"}
            assert all(ipaddress.ip_address(host).is_loopback for host in hosts), hosts
        finally:
            with suppress(psutil.NoSuchProcess):
                for member in [*process.children(recursive=True), process]:
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
            process.wait()

    return daemon


@pytest.fixture(scope="session")
def study(write_study, tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"), tables="[surrogates]\nmodels = []")


@pytest.fixture(scope="session")
def check(study, tmp_path_factory):
    """Asserts that a store is complete, and identical to that of an undisturbed local run."""
    place = tmp_path_factory.mktemp("undisturbed")
    undisturbed = run_plan(read_study(study).plan(), place, Where(workers=1))

    def check(location):
        store = open_store(location)
        assert read_progress(store).complete
        assert sorted(store.groups) == sorted(undisturbed.groups)
        for group in store.groups:
            xr.testing.assert_identical(store.read(group), undisturbed.read(group))

    return check
