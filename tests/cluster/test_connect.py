import logging
import os
import signal
import socket
import subprocess
import threading

import psutil
import pytest
from distributed import Client

from sidesway.cluster.connect import connect
from sidesway.cluster.errors import ClusterError
from sidesway.cluster.versions import differences

SCRIPT = """
import os, sys
from sidesway.cluster.connect import connect

print("script ran")
with connect(workers=1) as client:
    print(client.nthreads().popitem()[1], client.submit(os.getenv, "OPENBLAS_NUM_THREADS").result())
    sys.stdout.flush()
    input()
"""


def test_a_script_needs_no_guard_listens_on_loopback_and_takes_its_workers_with_it(
    start, listeners, until, gone, tmp_path
):
    (tmp_path / "study.py").write_text(SCRIPT)
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "8", "TMPDIR": str(tmp_path)}
    script = start(tmp_path / "study.py", stdin=subprocess.PIPE, env=environment)
    assert [script.stdout.readline() for _ in range(2)] == ["script ran\n", "1 1\n"]
    assert listeners(script.pid) == ["127.0.0.1"] * 4
    (worker,) = script.children()
    script.kill()
    until(lambda: gone(worker))
    assert not list(tmp_path.glob("sidesway-worker-*"))


def test_a_worker_that_dies_is_replaced(client, until):
    first = client.submit(os.getpid, pure=False).result()
    os.kill(first, signal.SIGKILL)
    until(lambda: not psutil.pid_exists(first))
    assert client.submit(os.getpid, pure=False).result(timeout=120) != first


def test_an_address_needs_no_protocol_and_a_given_client_stays_open(client):
    with connect(client.scheduler.address.removeprefix("tcp://")) as second:
        assert second.submit(abs, -1).result() == 1
    with connect(client=client):
        pass
    assert client.submit(abs, -2).result() == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "0 workers"),
        ({"workers": 10**6}, "one a core"),
        ({"workers": 1, "scheduler": "127.0.0.1"}, "not both"),
        ({"scheduler": "http://127.0.0.1:1/status"}, "not a scheduler's address"),
        ({"scheduler": "tls://127.0.0.1:1"}, "needs a certificate"),
        ({"scheduler": "tcp://127.0.0.1:port"}, "no Dask scheduler"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ClusterError, match=message), connect(**options):
        pass


def test_a_scheduler_that_is_not_up_is_reported(monkeypatch):
    monkeypatch.setattr("sidesway.cluster.connect._CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(ClusterError, match=f"{address}: no Dask scheduler"), connect(address):
            pass


def test_which_differences_matter():
    ours = {
        "python": "3.11.7.final.0",
        "sidesway": "0.1.0",
        "numpy": "2.1.3",
        "openseespy": "3.7.1",
    }
    assert (
        differences(ours, {**ours, "python": "3.11.9", "numpy": "2.1.0", "openseespy": None}) == []
    )
    assert differences(ours, {**ours, "python": "3.12.1.final.0", "sidesway": None}) == [
        "python 3.12.1 (the study uses 3.11.7)",
        "no sidesway (the study uses 0.1.0)",
    ]


def test_a_worker_left_running_through_an_upgrade_is_refused(client):
    client.run(exec, "import sidesway; sidesway.__version__ += '.old'", {})
    try:
        with pytest.raises(ClusterError, match=r"has sidesway \S+\.old"), connect(client=client):
            pass
    finally:
        client.run(exec, "import sidesway; sidesway.__version__ = sidesway.__version__[:-4]", {})


@pytest.mark.filterwarnings("ignore:Worker .* was turned away")
def test_other_versions_are_refused_at_the_start_and_later(
    sidesway_cluster, start, until, tmp_path
):
    _, links = sidesway_cluster("--workers", 0)
    (tmp_path / "numba-0.1.0.dist-info").mkdir()
    (tmp_path / "numba-0.1.0.dist-info/METADATA").write_text("Name: numba\nVersion: 0.1.0\n")

    def start_old_worker():
        options = ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return start(
            *("-m", "distributed.cli.dask_worker", links["scheduler"], *options),
            env={**os.environ, "PYTHONPATH": str(tmp_path)},
            stderr=subprocess.STDOUT,
        )

    early = start_old_worker()
    with Client(links["scheduler"], set_as_default=False) as client:
        client.wait_for_workers(1)
        with pytest.raises(ClusterError, match=r"worker tcp\S+ has numba 0.1.0 \(the study uses"):
            connect(client=client).__enter__()
        early.kill()
        until(lambda: not client.nthreads())

        with connect(client=client):
            task = client.submit((tmp_path / "ran").touch)
            assert (
                "turned away: it has numba 0.1.0" in start_old_worker().communicate(timeout=120)[0]
            )
            until(lambda: not client.nthreads())
            assert task.status == "pending"
            assert not (tmp_path / "ran").exists()
            blame = client.run_on_scheduler(
                lambda dask_scheduler: [task.suspicious for task in dask_scheduler.tasks.values()]
            )
            assert blame == [0]


def test_what_fails_in_dasks_background_prints_no_traceback(client, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("tornado.application"), "handlers", [caplog.handler])
    done = threading.Event()
    client.loop.add_callback(divmod, 1, 0)
    client.loop.add_callback(done.set)
    assert done.wait(120)
    assert not caplog.records
