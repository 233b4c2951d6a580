"""Telling the user, the store and the dashboard how a run is going."""

import time
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidesway.storage.layout import Status
from sidesway.storage.progress import Progress
from sidesway.storage.store import Store
from sidesway.workflows.errors import IncompleteError

_RATE_SECONDS = 300


class Watcher:
    """Hears of a run as it goes. This one does nothing about it."""

    def started(self, location: str) -> None:
        """The store has been claimed, and agrees with the study."""

    def connected(self, dashboard: str | None) -> None:
        """The cluster is up."""

    def advanced(self, progress: Progress) -> None:
        """Called a few times a second."""

    def finishing(self, store: Store) -> None:
        """All the work is stored, and the run is about to say that it has finished."""


class Tracker:
    """The status of every cube's tasks, kept in step with the store."""

    def __init__(self, store: Store, watcher: Watcher) -> None:
        assert store.claim
        self._store, self._claim, self._watcher = store, store.claim, watcher
        self.status: dict[str, NDArray[np.int8]] = {}
        self.tasks, self.task_seconds = 0, 0.0
        self._samples: deque[tuple[float, int]] = deque()

    def begin(self) -> None:
        """Measure the rate from now."""
        self._samples = deque([(time.monotonic(), self.tasks)])

    def count(self, tasks: int, seconds: float) -> None:
        self.tasks += tasks
        self.task_seconds += seconds
        self._samples.append((time.monotonic(), self.tasks))
        while len(self._samples) > 50 and self._samples[0][0] < time.monotonic() - _RATE_SECONDS:
            self._samples.popleft()

    def report(self, stage: str, *, waiting: bool = False) -> None:
        """Also where a run finds out that it has been canceled. `waiting` is for workers."""
        if self._claim.canceled:
            raise IncompleteError("The study was canceled. Run it again to resume.")
        cubes = {
            name: _counts(self.status[name]) for name in self._store.cubes if name in self.status
        }
        done, failed, total = (sum(counts[i] for counts in cubes.values()) for i in range(3))
        if waiting:
            self.begin()  # There is no rate now, and the wait must not count toward the next.
        counts, stage = cubes.get(stage), "waiting for workers" if waiting else stage
        progress = Progress(
            total, done, failed, stage=stage, rate=self._rate(), stage_counts=counts
        )
        self.note(stage=stage, stage_counts=counts, rate=progress.rate)
        self.note(total=total, done=done, failed=failed)
        self._watcher.advanced(progress)

    def note(self, **facts: Any) -> None:
        self._claim.progress = self._claim.progress | facts

    def _rate(self) -> float | None:
        if len(self._samples) < 2:
            return None
        (start, before), (stop, after) = self._samples[0], self._samples[-1]
        return (after - before) / (stop - start) if stop > start else None


def _counts(status: NDArray[np.int8]) -> tuple[int, int, int]:
    failed = int(np.count_nonzero(status == Status.FAILED.value))
    return int(np.count_nonzero(status)) - failed, failed, len(status)
