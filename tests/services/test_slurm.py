"""`sidesway cluster --jobs` on a SLURM of one node."""

import ipaddress
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from sidesway.cluster.tls import security
from sidesway.workflows.ida import cube
from sidesway.workflows.ida.job import CurveJob
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime import pace
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study

CONFIGURATION = """
ClusterName=one
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
KillWait=5
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=normal Nodes={host} Default=YES MaxTime=60 State=UP
"""


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


@pytest.fixture(scope="module", autouse=True)
def slurm(daemon, free_ports, until):
    host = socket.gethostname()
    # The daemons listen on whatever address this name has.
    assert ipaddress.ip_address(socket.gethostbyname(host)).is_loopback, f"{host} is not loopback"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o755)  # MUNGE insists.
        settings = {"host": host.partition(".")[0], "folder": folder, "ports": free_ports(2)}
        (folder / "slurm.conf").write_text(CONFIGURATION.format(**settings))
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        subprocess.run(["mungekey", "--create", "--keyfile", folder / "munge.key"], check=True)
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        munged = ["munged", "--foreground", f"--socket={folder}/munge.socket", *files]
        stack.enter_context(daemon(folder / "munged.log", *munged))
        until((folder / "munge.socket").exists)
        for name in ("slurmctld", "slurmd"):
            stack.enter_context(daemon(folder / f"{name}.log", name, "-D"))
        until(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle")
        yield


class Cluster:
    """The command, and all that it has printed."""

    def __init__(self, folder, until, *options, jobs=1, walltime="00:30:00", more=""):
        table = f'[slurm]\njobs = {jobs}\ncores = 1\nmemory = "2GB"\nwalltime = "{walltime}"\n'
        (folder / "jobs.toml").write_text(table + more)
        command = "-m sidesway.cli.main cluster --jobs jobs.toml --port 0 --dashboard-address 0"
        self._log, self._until = folder / "cluster.log", until
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, *command.split(), *options], cwd=folder, stdout=log, stderr=log
            )

    @property
    def said(self):
        return self._log.read_text()

    def hear(self, pattern):
        self._until(lambda: self.process.poll() is not None or re.search(pattern, self.said))
        found = re.search(pattern, self.said)
        assert found, self.said
        return found


@pytest.fixture
def cluster(tmp_path, until):
    """Once it is stopped, no job may be left."""
    started = []

    def start(*options, **settings):
        started.append(Cluster(tmp_path, until, *options, **settings))
        return started[-1]

    yield start
    (running,) = started
    if running.process.poll() is None:
        running.process.terminate()
        assert running.process.wait(120) == 0
    print(running.said)
    assert "Traceback" not in running.said
    until(lambda: not ask("squeue", "--noheader"))


@pytest.fixture
def stall(tmp_path, monkeypatch):
    """Has a job hang in a curve once it has finished some. Returns a file that then appears."""

    def stall(job, after):
        stalled, tally = tmp_path / "stalled", tmp_path / "tally"
        tally.touch()

        class Stalling(CurveJob):
            together = 1

            def __call__(self, rows):
                for values in super().__call__(rows):
                    if os.environ["SLURM_JOB_ID"] == job:
                        if len(tally.read_text()) >= after:
                            stalled.touch()
                            time.sleep(600)
                        tally.write_text(tally.read_text() + ".")
                    yield values

        monkeypatch.setattr(cube, "CurveJob", Stalling)
        monkeypatch.setattr(pace, "MOST_TASKS_PER_BATCH", 1)
        return stalled

    return stall


def test_a_study_outlives_scancel(cluster, stall, study, check, until, tmp_path):
    running = cluster(jobs=2)
    doomed, other = running.hear(r"Jobs: (\d+), (\d+)").groups()
    for job in (doomed, other):
        running.hear(f"Job {job}: its workers are joining")
    stalled, where = stall(doomed, after=0), Where(running.hear(r"Scheduler: (\S+)")[1])
    with ThreadPoolExecutor() as pool:
        pool.submit(lambda: until(stalled.exists) and ask("scancel", doomed))
        run_plan(read_study(study).plan(), tmp_path / "s.zarr", where)
    check(tmp_path / "s.zarr")
    running.hear(f"Job {doomed}: canceled, and is not replaced")


def test_a_study_outlives_a_wall_time_over_tls(cluster, stall, study, check, tmp_path):
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    for rest in (
        "-subj /CN=ca -addext keyUsage=keyCertSign -keyout ca.key -out ca.pem",
        "-subj /CN=member -CA ca.pem -CAkey ca.key -keyout key.pem -out cert.pem",
    ):
        subprocess.run(f"{new} {rest}".split(), cwd=tmp_path, check=True, capture_output=True)
    authority, both = tmp_path / "ca.pem", tmp_path / "key and certificate.pem"
    both.write_text((tmp_path / "key.pem").read_text() + (tmp_path / "cert.pem").read_text())

    running = cluster("--tls-ca-file", authority, "--tls-cert", both, walltime="00:01:00")
    first = running.hear(r"Jobs: (\d+)")[1]
    stalled = stall(first, after=3)
    where = Where(running.hear(r"Scheduler: (\S+)")[1], security=security(authority, both, None))
    run_plan(read_study(study).plan(), tmp_path / "s.zarr", where)
    assert stalled.exists()
    check(tmp_path / "s.zarr")
    running.hear(rf"(?s)Job {first}: reached its wall time.*Job \d+: submitted as a replacement")


def test_a_job_that_dies_shows_its_log(cluster):
    running = cluster(more='prologue = ["echo no such module >&2", "exit 3"]')
    running.hear(r"Job \d+: failed \(NonZeroExitCode\) before any .*\n +no such module")
    running.hear("no job is left")


def test_a_job_that_cannot_start_says_why(cluster):
    cluster(walltime="09:00:00").hear(r"Job \d+: pending \(PartitionTimeLimit\)")


def test_a_refused_job_is_bad_input(cluster):
    running = cluster(more='queue = "absent"')
    assert running.process.wait(120) == 2
    assert "invalid partition" in running.said
