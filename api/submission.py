"""Handing a study to a cluster, and following it from anywhere that can read its store."""

import math
import time
from contextlib import suppress
from typing import Any

from sidesway import studies
from sidesway.arguments import ClientLike, StudyLike, planned, reached
from sidesway.bars import progress_bar
from sidesway.cli.coordinator import hand_over
from sidesway.cluster.connect import connect
from sidesway.cluster.errors import ClusterError
from sidesway.storage.claim import cancel
from sidesway.storage.errors import StoreUnavailableError
from sidesway.storage.location import normalize
from sidesway.storage.progress import read_live_progress, read_progress
from sidesway.storage.store import open_store
from sidesway.tasks.inputs.paths import PathName
from sidesway.tree import Results
from sidesway.workflows.errors import IncompleteError

_POLL_SECONDS = 0.5


class Submission:
    """A study that runs elsewhere, as `submit` returns it.

    It holds only the location, `store`, so `Submission("rc4.zarr")` takes up a study that another
    process submitted. Its methods read the store, which this machine must be able to reach.
    """

    def __init__(self, store: PathName) -> None:
        self.store: str = normalize(store)

    def __repr__(self) -> str:
        return f"sidesway.Submission({self.store!r})"

    def status(self) -> dict[str, Any]:
        """How far the study has come, as `sidesway.status` gives it."""
        return studies.status(self.store)

    def wait(self, timeout: float | None = None, *, progress: bool = True) -> None:
        """Return once the run has ended, in whatever way.

        After `timeout` seconds this raises `TimeoutError`. Neither that nor Ctrl-C stops the run.
        """
        store = open_store(self.store)
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        with progress_bar(progress) as bar:
            bar.connected(None)
            while True:
                with suppress(StoreUnavailableError):  # The run waits out an outage too.
                    if not (live := read_live_progress(store)):
                        return
                    bar.advanced(live)
                if (left := deadline - time.monotonic()) <= 0:
                    raise TimeoutError(f"{self.store}: still running after {timeout:g} s.")
                time.sleep(min(left, _POLL_SECONDS))

    def cancel(self) -> bool:
        """Stop the run, and keep what it has finished. False if it was not running."""
        return cancel(open_store(self.store).tree)

    def result(self, timeout: float | None = None, *, progress: bool = True) -> Results:
        """Wait as `wait` does, write the report, and return the results as `run` does.

        If the run was canceled or stopped early, this raises `IncompleteError`.
        """
        self.wait(timeout, progress=progress)
        store = open_store(self.store)
        if (ended := read_progress(store)).state != "finished":
            raise IncompleteError(
                f"{self.store}: the run was {ended.state}, with {ended.done:,} of {ended.total:,} "
                f"tasks done. {ended.error or 'Submit it again to resume.'}"
            )
        return studies.finish(store)


def submit(
    study: StudyLike,
    *,
    client: ClientLike,
    store: PathName,
    samples: int | None = None,
    engine: str | None = None,
    retry: bool = False,
) -> Submission:
    """Hand a study to a cluster, and return as soon as it has started. Submitted again, it resumes.

    It goes on for as long as the cluster does, with or without this process. The scheduler's
    machine writes `store`, a folder there or an s3:// URL. `retry` reruns failed tasks too. The
    other arguments are those of `run`.
    """
    submission = Submission(store)
    plan, _ = planned(study, store, samples, engine)
    if client is None:
        raise ClusterError("submit needs a cluster that is up, as client. Without one, use run.")
    with reached(client) as where, connect(where.scheduler, client=where.client) as connected:
        hand_over(connected, plan, submission.store, retry)
    return submission
