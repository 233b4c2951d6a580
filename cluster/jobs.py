"""Workers as SLURM or PBS jobs, whose scripts dask-jobqueue writes."""

import re
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from sidesway.cluster.errors import ClusterError
from sidesway.cluster.processes import ONE_THREAD
from sidesway.cluster.queues import call
from sidesway.cluster.scheduler import LOOPBACK, Listening
from sidesway.cluster.tls import tls_options


@dataclass(frozen=True)
class Jobs:
    """`jobs` jobs of `cores` single-threaded workers each; `memory` is for a whole job."""

    system: str
    jobs: int
    cores: int
    memory: str
    walltime: str
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    prologue: Sequence[str] = ()
    directives: Sequence[str] = ()

    def script(self, listening: Listening) -> str:
        """What would be submitted, once for each job."""
        address = f"{listening.protocol}://{listening.host}:{listening.port}"
        return self._job(listening, address, "NAME").job_script()

    def submit(self, listening: Listening, address: str, name: str) -> str:
        """Queue one job for the scheduler at `address`, and return its number."""
        job = self._job(listening, address, name)
        if not shutil.which(submit := job.submit_command):
            raise ClusterError(f"There is no {submit} here. Run this on the cluster's login node.")
        with job.job_file() as script:
            try:
                answer = call(submit, script)
            except ClusterError as error:
                raise ClusterError(f"A job was refused. Check its settings.\n{error}") from None
        if not (found := re.search(job.job_id_regexp, answer)):
            raise ClusterError(f"{submit} gave no job number. It said: {answer}")
        return found["job_id"]

    def cancel(self, numbers: Sequence[str]) -> None:
        if numbers:
            over = "Invalid job id|already complet|Unknown Job|has finished"
            call(self._job_class().cancel_command, *numbers, harmless=over)

    def _job(self, listening: Listening, address: str, name: str) -> Any:
        return self._job_class()(address, name=name, **self._options(listening))

    def _job_class(self) -> Any:
        try:
            return getattr(import_module("dask_jobqueue"), f"{self.system.upper()}Cluster").job_cls
        except ImportError:
            raise ClusterError(
                f"{self.system.upper()} needs dask-jobqueue: pip install dask-jobqueue"
            ) from None

    def _options(self, listening: Listening) -> dict[str, Any]:
        # Left to itself, a Dask worker listens on every interface.
        where = ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
        if listening.private and not self.interface:
            where += ["--host", LOOPBACK]
        return {
            "job_name": "sidesway",
            "cores": self.cores,
            "processes": self.cores,
            "memory": self.memory,
            "walltime": self.walltime,
            "queue": self.queue,
            "account": self.account,
            "interface": self.interface,
            "protocol": listening.protocol,
            "job_script_prologue": [
                *self.prologue,
                "export " + shlex.join(f"{name}={value}" for name, value in ONE_THREAD.items()),
            ],
            "job_extra_directives": list(self.directives),
            "worker_extra_args": [
                *where,
                *map(shlex.quote, tls_options(listening.security, "worker")),
            ],
        }
