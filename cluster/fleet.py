"""A cluster's batch jobs: says what becomes of them, and replaces those whose time is up."""

import math
import re
import textwrap
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from distributed import Scheduler

from sidesway.cluster.errors import ClusterError
from sidesway.cluster.jobs import Jobs
from sidesway.cluster.queues import ENDINGS, Sighting, log_end, look
from sidesway.cluster.scheduler import Listening

# A site's queue is shared, so it is asked less and less often while nothing changes.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 2.0, 60.0
_NO_FAULT = ("timeout", "preempted", "node fail")
_OUT_OF_TIME = re.compile("DUE TO TIME LIMIT|job killed: walltime")


@dataclass
class _Job:
    """`name` leads the names of its workers, and `joined` says that one reached the scheduler."""

    name: str
    last: Sighting | None = None
    joined: bool = False


class Fleet:
    """Call `tend` every second or so, and `close` at the end. `say` is given each piece of news."""

    def __init__(
        self, jobs: Jobs, listening: Listening, scheduler: Scheduler, say: Callable[[str], None]
    ) -> None:
        self._jobs, self._listening, self._scheduler, self._say = jobs, listening, scheduler, say
        self.live: dict[str, _Job] = {}
        self._names = (f"job{number}" for number in count())
        self._owed, self._workers, self._trouble = 0, 0, ""
        self._asked, self._pause, self._refused = -math.inf, _SHORTEST_PAUSE, -math.inf

    def start(self) -> None:
        for _ in range(self._jobs.jobs):
            self._submit()

    def tend(self) -> None:
        workers = [str(worker.name) for worker in list(self._scheduler.workers.values())]
        present = {name.partition("-")[0] for name in workers}
        for number, job in self.live.items():
            if job.name in present and not job.joined:
                job.joined = True
                self._say(f"Job {number}: its workers are joining.")
        if len(workers) != self._workers:
            self._workers, self._pause = len(workers), _SHORTEST_PAUSE
        if self.live and time.monotonic() - self._asked > self._pause:
            self._ask()
        # Only for a study, so that a forgotten cluster does not use up an allocation.
        if self._owed and self._scheduler.tasks:
            self._replace()

    def close(self) -> None:
        try:
            self._jobs.cancel(list(self.live))
        except ClusterError as error:
            self._say(f"Warning: see that jobs {', '.join(self.live)} have ended. {error}")

    def _submit(self) -> str:
        name = next(self._names)
        number = self._jobs.submit(self._listening, self._scheduler.address, name)
        self.live[number] = _Job(name)
        self._pause = _SHORTEST_PAUSE
        return number

    def _replace(self) -> None:
        if time.monotonic() - self._refused < _LONGEST_PAUSE:
            return
        try:
            self._say(f"Job {self._submit()}: submitted as a replacement.")
            self._owed -= 1
        except ClusterError as error:
            self._refused = time.monotonic()
            self._complain(f"a job cannot be replaced yet. {error}")

    def _ask(self) -> None:
        self._asked, self._pause = time.monotonic(), min(1.5 * self._pause, _LONGEST_PAUSE)
        try:
            sightings = look(self._jobs.system, self.live)
        except ClusterError as error:
            self._complain(f"the jobs' states are unknown. {error}")
            return
        self._trouble = ""
        for number, sighting in sightings.items():
            if sighting.state in ENDINGS:
                self._bury(number, sighting)
            elif sighting != self.live[number].last:
                self.live[number].last, self._pause = sighting, _SHORTEST_PAUSE
                self._say(f"Job {number}: {sighting}.")
        if not (self.live or self._owed):
            self._say("Warning: no job is left, so studies will wait. Start the cluster again.")

    def _bury(self, number: str, sighting: Sighting) -> None:
        job = self.live.pop(number)
        path, log = log_end(self._jobs.system, number, job.last.log if job.last else "")
        if sighting.state == "ended" and _OUT_OF_TIME.search(log):
            sighting = Sighting("timeout")
        ending = "reached its wall time" if sighting.state == "timeout" else str(sighting)
        # A job whose workers never came would only be followed by another like it.
        if job.joined and sighting.state in _NO_FAULT:
            self._owed += 1
            self._say(f"Job {number}: {ending}. It is replaced as soon as a study needs it.")
            return
        early = "" if job.joined else " before any worker joined"
        shown = f"{path} ends:\n{textwrap.indent(log, '    ')}" if log else f"No log is in {path}."
        self._say(f"Job {number}: {ending}{early}, and is not replaced. {shown}")

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:
            self._trouble = trouble
            self._say(f"Warning: {trouble}")
