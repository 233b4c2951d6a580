"""How far a study has come, from its store alone."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sidesway.storage.claim import is_live
from sidesway.storage.layout import Status
from sidesway.storage.result import Failure
from sidesway.storage.store import Store, open_store

_FAILURES_LISTED = 20


@dataclass(frozen=True)
class Progress:
    """Tasks, summed over the cubes made so far.

    `state` is that of the last run: "running", "finished", "canceled" or "stopped". `rate` is in
    tasks a second. `failures` is by name, and has the failed downstream stages too.
    `cut_short` says that the last run did not reach its end, so that tasks or stages may be missing
    which are not yet counted. `stage_counts` are the done, failed and total tasks of the stage in
    hand, if it has any.
    """

    total: int
    done: int
    failed: int
    state: str = "running"
    stage: str = ""
    rate: float | None = None
    error: str = ""
    failures: dict[str, Failure] = field(default_factory=dict)
    cut_short: bool = False
    stage_counts: tuple[int, int, int] | None = None

    @property
    def pending(self) -> int:
        return self.total - self.done - self.failed

    @property
    def complete(self) -> bool:
        return self.done == self.total and not (self.failures or self.cut_short)

    @property
    def seconds_left(self) -> float | None:
        return self.pending / self.rate if self.rate and self.state == "running" else None

    @property
    def causes(self) -> dict[str, int]:
        return dict(Counter(failure.cause for failure in self.failures.values()).most_common())

    def to_json(self) -> dict[str, Any]:
        names = ("state", "stage", "total", "done", "failed", "pending", "rate", "seconds_left")
        listed = [
            {"task": task, "cause": failure.cause, "message": failure.message, "log": failure.log}
            for task, failure in list(self.failures.items())[:_FAILURES_LISTED]
        ]
        summary = {name: getattr(self, name) for name in (*names, "complete", "error", "causes")}
        return summary | {"failures": listed}


def read_live_progress(store: Store) -> Progress | None:
    """The counts that a live run last gave, which cost one small read. None if there is no run."""
    note = store.tree.note("claim")
    if not is_live(store.tree, note, watch=False):
        return None
    total, done, failed = (note.get(name, 0) for name in ("total", "done", "failed"))
    stage, counts = note.get("stage", "starting"), note.get("stage_counts")
    return Progress(
        total,
        done,
        failed,
        stage=stage,
        rate=note.get("rate"),
        stage_counts=counts and tuple(counts),
    )


def read_progress(store: Store) -> Progress:
    # Before the cubes, so that a run that is said to have finished is counted in full.
    note = store.tree.note("claim")
    cut_short = not store.attributes.get("finished", True)
    state = str(note.get("state", "stopped" if cut_short else "finished"))
    if state == "running" and not is_live(store.tree, note, watch=False):
        # It may have ended while it was watched.
        note = store.tree.note("claim")
        store = store if store.claim else open_store(store.location)
        cut_short = not store.attributes.get("finished", True)
        state = str(note.get("state", "running"))
        if state == "running":
            state = "stopped" if cut_short else "finished"
    counts, failures = np.zeros(len(Status), int), {}
    for position, name in enumerate(store.cubes):
        cube = store.cube(name)
        status = cube.status()
        counts += np.bincount(status, minlength=len(Status))
        for task, failure in cube.failures(status).items():
            failures[f"{name}: " * bool(position) + cube.describe(task)] = failure
    for stage, failure in store.attributes.get("failed_stages", {}).items():
        failures[f"stage {stage}"] = Failure(**failure)
    if not cut_short:
        counts[Status.PENDING] -= min(counts[Status.PENDING], store.attributes.get("unasked", 0))
    if state == "finished" and counts[Status.PENDING]:
        state = "stopped"  # It has been damaged since.
    return Progress(
        total=int(counts.sum()),
        done=int(counts[Status.DONE]),
        failed=int(counts[Status.FAILED]),
        state=state,
        stage=note.get("stage", ""),
        rate=note.get("rate"),
        error=note.get("error", ""),
        failures=failures,
        cut_short=cut_short,
    )
