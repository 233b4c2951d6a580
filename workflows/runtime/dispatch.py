"""Feeding a cluster: a few batches a thread are in flight, however long the study."""

import asyncio
import concurrent.futures as threads
import math
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from distributed import Client, Future, KilledWorker

from sidesway.cluster.plugins import register
from sidesway.storage.result import Failure, Result
from sidesway.tasks.arrays import Floats, Integers
from sidesway.workflows.errors import SchedulerLostError
from sidesway.workflows.runtime.on_worker import Job, JobPlugin, describe, run_batch

# A batch this long hides what Dask and the store cost, and is little to lose. A task that takes
# longer by itself is sent and saved singly.
BATCH_SECONDS = 1.0
MOST_TASKS_PER_BATCH = 512
BATCHES_PER_THREAD = 2
TICK_SECONDS = 0.25
_CENSUS_SECONDS = 2.0

_LOST = Failure(
    "worker lost",
    "every worker that ran this task died, even when it ran alone. It may need more memory.",
)


@dataclass(frozen=True)
class Step:
    """What has happened since the last step. `seconds` were spent inside the ended tasks."""

    started: list[int]
    ended: dict[int, Result]
    seconds: float
    threads: int


class Dispatch:
    """Runs tasks of one job. `name` leads their keys in Dask, and `rows` gives their inputs.

    A batch has about `together` tasks at least, if there are enough to go round.
    """

    def __init__(
        self,
        client: Client,
        name: str,
        plugin: str,
        rows: Callable[[Integers], Floats],
        together: int = 1,
    ) -> None:
        self._together, self._count = together, 0
        self._client, self._name, self._plugin, self._rows = client, name, plugin, rows
        self._flying: dict[threads.Future[Any], tuple[Integers, Future]] = {}
        self._token = uuid.uuid4().hex[:8]
        self._task_seconds: float | None = None
        self._threads, self._counted = 0, -math.inf

    def run(self, tasks: Integers) -> Generator[Step, None, None]:
        """Yield a step whenever tasks end, and at least every tick.

        Dask retries a batch whose worker dies a few times, then gives up on it, and on any that
        had the bad luck to wait behind it. Those tasks get a last chance, one at a time.
        """
        suspects: deque[int] = deque()
        self._count = len(tasks)
        try:
            yield from self._drain(tasks, suspects)
            while suspects:
                yield from self._drain(np.array([suspects.popleft()]), None)
        finally:
            for arrival, (_, future) in self._flying.items():
                arrival.cancel()
                future.release()

    def _drain(self, waiting: Integers, suspects: deque[int] | None) -> Iterator[Step]:
        ended: dict[int, Result] = {}
        seconds = 0.0
        while True:
            # Before yielding, so that the workers are busy while the store is written.
            started = self._submit(waiting)
            waiting = waiting[len(started) :]
            yield Step(started, ended, seconds, self._threads)
            if not self._flying:
                return
            ended, seconds = self._collect(suspects)

    def _submit(self, waiting: Integers) -> list[int]:
        room, taken = BATCHES_PER_THREAD * max(self._census(), 1), 0
        while taken < len(waiting) and len(self._flying) < room:
            size = int(BATCH_SECONDS / self._task_seconds) if self._task_seconds else 1
            # Batches shrink toward the end, so that all workers finish together.
            size = min(size, MOST_TASKS_PER_BATCH, (len(waiting) - taken) // room)
            batch = waiting[taken : taken + max(size, self._fewest())]
            size = len(batch)
            key = (f"{self._name}-{self._token}", int(batch[0]), size, uuid.uuid4().hex[:4])
            future = self._client.submit(run_batch, self._plugin, self._rows(batch), key=key)
            self._flying[fetch(self._client, future)] = batch, future
            taken += size
        return waiting[:taken].tolist()

    def _fewest(self) -> int:
        """The size at which each thread would get as many batches as the others."""
        threads = max(self._threads, 1)
        return math.ceil(self._count / threads / math.ceil(self._count / threads / self._together))

    def _collect(self, suspects: deque[int] | None) -> tuple[dict[int, Result], float]:
        arrived, _ = threads.wait(self._flying, TICK_SECONDS, threads.FIRST_COMPLETED)
        ended: dict[int, Result] = {}
        total = 0.0
        for arrival in arrived:
            batch, outcome = self._flying.pop(arrival)[0].tolist(), arrival.result()
            if isinstance(outcome, KilledWorker) and suspects is not None:
                suspects.extend(batch)
            elif isinstance(outcome, threads.CancelledError | OSError):
                raise SchedulerLostError
            elif isinstance(outcome, BaseException):
                failure = _LOST if isinstance(outcome, KilledWorker) else describe(outcome)
                ended |= dict.fromkeys(batch, Result({}, failure))
            else:
                results, seconds = outcome
                ended |= dict(zip(batch, results, strict=True))
                total += seconds
                self._time(results, seconds)
        return ended, total

    def _time(self, results: list[Result], seconds: float) -> None:
        # Tasks that fail at once say nothing of how long the next ones will take.
        if not any(result.failure for result in results):
            latest = max(seconds / len(results), 1e-6)
            self._task_seconds = math.sqrt(latest * (self._task_seconds or BATCH_SECONDS))

    def _census(self) -> int:
        """The cluster's threads. Workers may join and leave."""
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            require_scheduler(self._client)
            self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._threads


@contextmanager
def carried(client: Client, job: Job) -> Iterator[str]:
    """Have every worker hold the job, so that no task carries records or a model.

    Yields the name it goes by, which no other study on the same cluster can have.
    """
    plugin = f"sidesway-{uuid.uuid4().hex}"
    register(client, JobPlugin(job), plugin)
    try:
        yield plugin
    finally:
        if client.status == "running":
            with suppress(Exception):  # A worker that has just joined or died may not have it.
                client.unregister_worker_plugin(plugin)


def fetch(client: Client, future: Future) -> "threads.Future[Any]":
    """The future's result or its exception. Waiting for it never blocks on a dead worker."""

    async def outcome() -> Any:
        try:
            return await future
        except (Exception, threads.CancelledError) as error:
            return error

    loop: Any = client.loop
    return asyncio.run_coroutine_threadsafe(outcome(), loop.asyncio_loop)


def require_scheduler(client: Client) -> None:
    if client.status != "running":
        raise SchedulerLostError
