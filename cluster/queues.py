"""Asking SLURM or PBS what has become of jobs."""

import getpass
import os
import re
import subprocess
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from sidesway.cluster.errors import ClusterError

_COMMAND_SECONDS = 120
_LOG_BYTES, _LOG_LINES = 8000, 12

# SLURM's words, for both systems. A job that its system no longer lists has "ended".
ENDINGS = {"ended", "completed", "failed", "canceled", "timeout", "out of memory", "deadline"}
ENDINGS |= {"node fail", "boot fail", "preempted"}
_PBS_STATES = dict.fromkeys("QWT", "pending") | dict.fromkeys("SU", "suspended")
_PBS_STATES |= {"H": "held", "R": "running", "E": "completing", "C": "ended", "F": "ended"}


@dataclass(frozen=True)
class Sighting:
    """A job's state, the system's reason for it, and where its log goes if the system says."""

    state: str
    reason: str = ""
    log: str = ""

    def __str__(self) -> str:
        return f"{self.state} ({self.reason})" if self.reason else self.state


def call(*command: str, harmless: str = "") -> str:
    """A command's output. It has not failed if each of its complaints matches `harmless`."""
    try:
        ended = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_COMMAND_SECONDS,
            # Users set these to filter what they see.
            env={k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))},
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ClusterError(f"{command[0]} could not be run ({error}).") from None
    complaints = ended.stderr.strip().splitlines()
    excused = harmless and complaints and all(re.search(harmless, line) for line in complaints)
    if ended.returncode and not excused:
        raise ClusterError(f"{command[0]} failed: {ended.stderr.strip() or ended.stdout.strip()}")
    return ended.stdout


def look(system: str, jobs: Collection[str]) -> dict[str, Sighting]:
    seen = _look_slurm() if system == "slurm" else _look_pbs(jobs)
    return {job: seen.get(job, Sighting("ended")) for job in jobs}


def log_end(system: str, job: str, known: str) -> tuple[Path, str]:
    """Where a job's errors went, and the last lines there."""
    if system == "slurm":
        try:
            listed = re.search(r"StdErr=(.+)", call("scontrol", "show", "job", job))
        except ClusterError:  # It forgets a job after a few minutes.
            listed = None
        path = Path(listed[1].replace("%J", job) if listed else f"slurm-{job}.out")
    else:
        path = Path(known or f"sidesway.e{job}")
    try:
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - _LOG_BYTES, 0))
            lines = file.read().decode(errors="replace").strip().splitlines()
    except OSError:
        lines = []
    return path, "\n".join(lines[-_LOG_LINES:])


def _look_slurm() -> dict[str, Sighting]:
    options = ["--noheader", "--all", "--states=all", "--format=%i|%T|%r"]
    listed = call("squeue", *options, f"--user={getpass.getuser()}")
    seen = {}
    for job, code, reason in re.findall(r"^(\d+)\|(\w+)\|(.*)$", listed, re.MULTILINE):
        state = code.lower().replace("_", " ").replace("cancelled", "canceled")
        seen[job] = Sighting(state, "" if reason in ("None", "TimeLimit") else reason)
    return seen


def _look_pbs(jobs: Collection[str]) -> dict[str, Sighting]:
    listed = call("qstat", "-f", *jobs, harmless="Unknown Job|has finished").replace("\n\t", "")
    seen = {}
    for job, text in re.findall(r"^Job Id: (\d+).*\n((?: .*\n?)*)", listed, re.MULTILINE):
        facts = dict(re.findall(r"^ +(\S+) = (.*)$", text, re.MULTILINE))
        state = _PBS_STATES.get(facts.get("job_state", ""), "pending")
        reason = facts.get("comment", "") if state in ("pending", "held") else ""
        seen[job] = Sighting(state, reason, facts.get("Error_Path", "").partition(":")[2])
    return seen
