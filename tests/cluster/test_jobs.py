"""Job scripts, and PBS with stand-ins for its commands. tests/services has a real SLURM."""

import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest
from distributed import Security

from sidesway.cli.job_file import read_jobs
from sidesway.cluster.connect import connect
from sidesway.cluster.memory import child_limit
from sidesway.cluster.scheduler import Listening
from sidesway.tasks.errors import InputError

EXAMPLE = (Path(__file__).parents[2] / "examples/slurm.toml").read_text()
SMALL = """
[{system}]
jobs = 1
cores = 1
memory = "1.5 GB"
walltime = "00:10:00"
prologue = ["export FROM_PROLOGUE=yes"]
"""
QSTAT = """Job Id: 4711.server
    job_state = Q
    Error_Path = login:{folder}/err
\tors
    comment = Not Running: Insufficient amount of resource: ncpus
"""


def stand_ins(folder, **scripts):
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\ncd {folder}\n{script}\n")
        (folder / name).chmod(0o755)
    return {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def test_pbs_jobs_join_are_replaced_and_are_canceled(sidesway_cluster, start, listeners, tmp_path):
    def hear(news):
        assert any(news in line for line in process.stderr)

    (tmp_path / "jobs.toml").write_text(SMALL.format(system="pbs"))
    (tmp_path / "listed").write_text(QSTAT.format(folder=tmp_path))
    environment = stand_ins(
        tmp_path,
        qsub='cp "$1" job.sh; echo >> count; echo 471$(wc -l < count).server',
        qstat='cat listed; [ "$2" = 4711 ] || { echo "qstat: Unknown Job Id $2" >&2; exit 153; }',
        qdel='echo "$@" > canceled',
    )
    process, links = sidesway_cluster(
        "--jobs", tmp_path / "jobs.toml", env=environment, stderr=subprocess.PIPE
    )
    assert links["jobs"] == ["4711"]
    hear("Job 4711: pending (Not Running: Insufficient amount of resource: ncpus)")
    job = start("-c", "import os; os.execlp('bash', 'bash', 'job.sh')", cwd=tmp_path)
    with connect(links["scheduler"]) as client:
        assert client.submit(os.getenv, "FROM_PROLOGUE").result(timeout=120) == "yes"
        assert set(listeners(process.pid) + listeners(job.pid)) == {"127.0.0.1"}
        limit = client.submit(child_limit)
        assert 0.5e9 < limit.result() < 1.5e9
        hear("Job 4711: its workers are joining")
        (tmp_path / "errors").write_text("=>> PBS: job killed: walltime 601 exceeded limit 600")
        (tmp_path / "listed").write_text("Job Id: 4712.server\n    job_state = R\n")
        hear("Job 4711: reached its wall time")
        hear("Job 4712: running")
    process.send_signal(signal.SIGTERM)
    assert "Traceback" not in process.stderr.read()
    assert psutil.Popen.wait(process, 120) == 0
    assert (tmp_path / "canceled").read_text() == "4712\n"


def test_a_key_in_the_certificates_file_needs_no_option(tmp_path):
    (tmp_path / "jobs.toml").write_text(EXAMPLE)
    files = {"tls_ca_file": "my keys/ca.pem", "tls_worker_cert": "both.pem"}
    listening = Listening(security=Security(require_encryption=True, **files))
    script = read_jobs(tmp_path / "jobs.toml").script(listening)
    assert "--tls-ca-file 'my keys/ca.pem' --tls-cert both.pem" in script
    assert "--tls-key" not in script


@pytest.mark.parametrize(
    ("system", "lines"),
    [
        ("slurm", ["#SBATCH -p normal", "--cpus-per-task=16", "#SBATCH -t 04:00:00"]),
        ("pbs", ["#PBS -q normal", "ncpus=16", "walltime=04:00:00"]),
    ],
)
def test_the_example_asks_for_what_it_says(system, lines, tmp_path):
    (tmp_path / "jobs.toml").write_text(EXAMPLE.replace("[slurm]", f"[{system}]"))
    script = read_jobs(tmp_path / "jobs.toml").script(Listening())
    for line in [*lines, "--nthreads 1 ", "--nworkers 16 ", "OMP_NUM_THREADS=1"]:
        assert line in script


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[slurm]", "[slrum]", "Did you mean 'slurm'"),
        ('"32GB"', "32", "slurm.memory: 32 is not a size"),
        ('"04:00:00"', '"4:00"', "hours:minutes:seconds"),
        ("jobs = 4", "", "slurm.jobs: missing"),
        (EXAMPLE, "", "either"),
    ],
    ids=["table", "memory", "walltime", "missing", "empty"],
)
def test_mistakes_in_the_file_are_named(old, new, message, tmp_path):
    (tmp_path / "jobs.toml").write_text(EXAMPLE.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_jobs(tmp_path / "jobs.toml")
