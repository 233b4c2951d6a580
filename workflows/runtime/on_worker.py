"""What runs on a worker. It imports neither Zarr nor xarray."""

import logging
import os
import re
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from distributed import Worker, WorkerPlugin, get_worker

from sidesway.cluster.errors import ChildError
from sidesway.storage.result import Blank, Failure, Packed
from sidesway.tasks.arrays import Floats, Integers
from sidesway.workflows.runtime.pace import MOST_SECONDS

# Given one row of numbers a task, a job yields each task's values in turn. Being a generator, it
# can keep a model from one row to the next. A row's values must not depend on the other rows.
# A task fails if the job raises, or yields an exception. A job that is quicker with many rows at a
# time says how many in its attribute `together`.
Job = Callable[[Floats], Iterable[Mapping[str, Any] | Exception]]

_MOST_PARTS = 3
_WAITS = logging.getLogger("sidesway.compiling")
_LOG_CHARACTERS = 4000
_SECRET_NAME = re.compile("SECRET|TOKEN|PASSWORD|ACCESS_KEY|API_KEY", re.IGNORECASE)
_SHORTEST_SECRET = 6


class JobPlugin(WorkerPlugin):
    """Carries a job and its records once to each worker, and to any that joins later.

    What a worker logs of being `busy`, as with compiling, goes back under the `topic`.
    """

    def __init__(self, job: Job, blank: Blank, topic: str) -> None:
        self.job, self.blank, self.topic = job, blank, topic

    def setup(self, worker: Worker) -> None:
        self._relay = _Relay(worker, self.topic)
        _WAITS.setLevel(logging.INFO)
        _WAITS.addHandler(self._relay)

    def teardown(self, worker: Worker) -> None:
        _WAITS.removeHandler(self._relay)


class _Relay(logging.Handler):
    def __init__(self, worker: Worker, topic: str) -> None:
        super().__init__()
        self._worker, self._topic = worker, topic

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "busy", False):
            self._worker.log_event(self._topic, record.getMessage())


def run_batch(plugin: str, tasks: Integers, rows: Floats) -> tuple[Packed, float]:
    """How the tasks ended, and the seconds that they took.

    If they turn out much slower than the last ones, only the first few are run.
    """
    carrier = get_worker().plugins[plugin]
    assert isinstance(carrier, JobPlugin)
    packed, seconds = work_through(carrier.job, carrier.blank, tasks, rows)
    return packed.summed(), seconds


def work_through(job: Job, blank: Blank, tasks: Integers, rows: Floats) -> tuple[Packed, float]:
    together, packed = getattr(job, "together", 1), Packed.unset(tasks, blank)
    # A job with lanes cannot be stopped midway, so it gets a long batch in a few parts.
    parts = min(_MOST_PARTS, len(rows) // (2 * together)) if together > 1 else 1
    start = last = time.perf_counter()
    count = 0
    for part in np.array_split(rows, max(parts, 1)):
        for left, values in zip(range(len(part), 0, -1), _outcomes(job, part), strict=True):
            _record(packed, count, values, blank)
            count += 1
            if together == 1 or left == 1:
                before, last = last, time.perf_counter()
                if (last - start) + (last - before) > MOST_SECONDS:
                    return packed.take(slice(count)), last - start
    return packed, last - start


def _record(
    packed: Packed, row: int, outcome: Mapping[str, Any] | BaseException, blank: Blank
) -> None:
    if not isinstance(outcome, BaseException):
        try:
            return packed.put(row, outcome)
        except Exception as error:  # The values do not fit the cube.
            packed.put(row, blank)
            outcome = error
    packed.failures[int(packed.tasks[row])] = describe(outcome)


def _outcomes(job: Job, rows: Floats) -> Iterator[Mapping[str, Any] | BaseException]:
    """One for each row. A job that raises is started again on the rows that are left."""
    count = 0
    while count < len(rows):
        rest = rows[count:]
        try:
            for _, values in zip(rest, job(rest), strict=True):
                count += 1
                yield values
        except (Exception, SystemExit) as error:
            if count < len(rows):
                count += 1
                yield error


def describe(error: BaseException) -> Failure:
    if isinstance(error, ChildError):
        cause, message, log = error.cause, error.message, error.log
    else:
        cause, message = "error", f"{type(error).__name__}: {error}"
        log = "".join(traceback.format_exception(error))
    return Failure(cause, _redact(message)[:1000], _redact(log)[-_LOG_CHARACTERS:])


def _redact(text: str) -> str:
    """A model may print its environment, and a failure's text goes into the store."""
    for name, value in os.environ.items():
        if _SECRET_NAME.search(name) and len(value) >= _SHORTEST_SECRET:
            text = text.replace(value, f"<{name}>")
    return text
