"""Feeding a cluster: a few batches a thread are in flight, however long the study."""

import asyncio
import concurrent.futures as threads
import logging
import math
import queue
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
from sidesway.storage.cube import Cube
from sidesway.storage.result import Blank, Failure, Packed
from sidesway.tasks.arrays import Floats, Integers
from sidesway.workflows.errors import SchedulerLostError
from sidesway.workflows.runtime.on_worker import Job, JobPlugin, describe, run_batch
from sidesway.workflows.runtime.pace import BATCHES_PER_THREAD, Pace

TICK_SECONDS = 0.25
# So that a backlog is stored, and shown, a part at a time.
_MOST_BATCHES_PER_STEP = 64
_CENSUS_SECONDS = 2.0

_LOST = Failure(
    "worker lost",
    "every worker that ran this task died, even when it ran alone. It may need more memory.",
)


@dataclass(frozen=True)
class Step:
    """What has happened since the last step. `seconds` were spent inside the ended tasks."""

    started: Integers
    ended: list[Packed]
    seconds: float
    threads: int


@dataclass(frozen=True)
class Carried:
    """A job that the workers hold, under a name that no other study on the cluster can have."""

    plugin: str
    pace: Pace


class Dispatch:
    """Runs one job's tasks of a cube. `rows` gives their inputs."""

    def __init__(
        self, client: Client, cube: Cube, job: Carried, rows: Callable[[Integers], Floats]
    ) -> None:
        self._client, self._cube, self._job, self._rows = client, cube, job, rows
        self._waiting: deque[Integers] = deque()
        self._count = self._left = 0
        self._flying: dict[threads.Future[Any], tuple[Integers, Future]] = {}
        self._arrived: queue.SimpleQueue[threads.Future[Any]] = queue.SimpleQueue()
        self._name = f"{cube.name}-{uuid.uuid4().hex[:8]}"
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

    def _drain(self, tasks: Integers, suspects: deque[int] | None) -> Iterator[Step]:
        self._put_first(tasks)
        ended: list[Packed] = []
        seconds = 0.0
        while True:
            # Before yielding, so that the workers are busy while the store is written.
            started = self._submit()
            yield Step(started, ended, seconds, self._threads)
            if not self._flying:
                return
            ended, seconds = self._collect(suspects)

    def _put_first(self, tasks: Integers) -> None:
        if len(tasks):
            self._waiting.appendleft(tasks)
            self._left += len(tasks)

    def _submit(self) -> Integers:
        count, pace = max(self._census(), 1), self._job.pace
        room = count * (BATCHES_PER_THREAD if pace.known else 1)
        size, started = pace.size(self._count, self._left, count), [np.empty(0, np.int64)]
        while self._waiting and len(self._flying) < room:
            batch = self._take(size)
            key = (self._name, int(batch[0]), len(batch), uuid.uuid4().hex[:4])
            future = self._client.submit(
                run_batch, self._job.plugin, batch, self._rows(batch), key=key
            )
            arrival = fetch(self._client, future)
            self._flying[arrival] = batch, future
            arrival.add_done_callback(self._arrived.put)
            started.append(batch)
        return np.concatenate(started)

    def _take(self, size: int) -> Integers:
        """A batch as large as a chunk of the cube ends with one, which is then written once."""
        tasks, chunk = self._waiting.popleft(), self._cube.layout.tasks_per_chunk
        self._left -= len(tasks)
        if chunk <= size < len(tasks):
            size = int(np.searchsorted(tasks[:size], tasks[size] // chunk * chunk)) or size
        self._put_first(tasks[size:])
        return tasks[:size]

    def _arrivals(self) -> Iterator["threads.Future[Any]"]:
        with suppress(queue.Empty):
            yield self._arrived.get(timeout=TICK_SECONDS)
            for _ in range(_MOST_BATCHES_PER_STEP - 1):
                yield self._arrived.get_nowait()

    def _collect(self, suspects: deque[int] | None) -> tuple[list[Packed], float]:
        ended, total = [], 0.0
        for arrival in self._arrivals():
            batch, outcome = self._flying.pop(arrival)[0], arrival.result()
            if isinstance(outcome, KilledWorker) and suspects is not None:
                suspects.extend(batch.tolist())
            elif isinstance(outcome, threads.CancelledError | OSError):
                raise SchedulerLostError
            elif isinstance(outcome, BaseException):
                failure = _LOST if isinstance(outcome, KilledWorker) else describe(outcome)
                ended.append(Packed.unset(batch, self._cube.blank))
                ended[-1].failures.update(dict.fromkeys(batch.tolist(), failure))
            else:
                packed, seconds = outcome
                ended.append(packed)
                total += seconds
                self._put_first(batch[len(packed.tasks) :])
                # Tasks that fail at once say nothing of how long the next ones will take.
                if 2 * len(packed.failures) < len(packed.tasks):
                    self._job.pace.note(len(packed.tasks) - len(packed.failures), seconds)
        return ended, total

    def _census(self) -> int:
        """The cluster's threads. Workers may join and leave."""
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            require_scheduler(self._client)
            self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._threads


@contextmanager
def carried(client: Client, job: Job, blank: Blank) -> Iterator[Carried]:
    """Have every worker hold the job, so that no task carries records or a model."""
    plugin, heard = f"sidesway-{uuid.uuid4().hex}", set()

    def tell_once(event: tuple[float, str]) -> None:
        if event[1] not in heard:
            heard.add(event[1])
            logging.getLogger("sidesway").info(event[1], extra={"once": True})

    client.subscribe_topic(plugin, tell_once)
    register(client, JobPlugin(job, blank, plugin), plugin)
    try:
        yield Carried(plugin, Pace(getattr(job, "together", 1)))
    finally:
        if client.status == "running":
            with suppress(Exception):  # A worker that has just joined or died may not have it.
                client.unsubscribe_topic(plugin)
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
