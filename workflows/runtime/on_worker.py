"""What runs on a worker. It imports neither Zarr nor xarray."""

import os
import re
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from distributed import WorkerPlugin, get_worker

from sidesway.cluster.errors import ChildError
from sidesway.storage.result import Failure, Result
from sidesway.tasks.arrays import Floats

# Given one row of numbers a task, a job yields each task's values in turn. Being a generator, it
# can keep a model from one row to the next. A row's values must not depend on the other rows.
# A task fails if the job raises, or yields an exception. A job that is quicker with many rows at a
# time says how many in its attribute `together`.
Job = Callable[[Floats], Iterable[Mapping[str, Any] | Exception]]

_LOG_CHARACTERS = 4000
_SECRET_NAME = re.compile("SECRET|TOKEN|PASSWORD|ACCESS_KEY|API_KEY", re.IGNORECASE)
_SHORTEST_SECRET = 6


class JobPlugin(WorkerPlugin):
    """Carries a job and its records once to each worker, and to any that joins later."""

    def __init__(self, job: Job) -> None:
        self.job = job


def run_batch(plugin: str, rows: Floats) -> tuple[list[Result], float]:
    """Each row's result, and the seconds that the job took."""
    carrier = get_worker().plugins[plugin]
    assert isinstance(carrier, JobPlugin)
    start = time.perf_counter()
    results: list[Result] = []
    while len(results) < len(rows):
        rest = rows[len(results) :]
        try:
            for _, values in zip(rest, carrier.job(rest), strict=True):
                if isinstance(values, Exception):
                    results.append(Result({}, describe(values)))
                else:
                    results.append(Result(values))
        except (Exception, SystemExit) as error:
            results.append(Result({}, describe(error)))
    return results, time.perf_counter() - start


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
