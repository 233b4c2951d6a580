"""Solving a problem into its store, with costly evaluations on the cluster."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from sidesway.storage.layout import Field, Status
from sidesway.tasks.arrays import Floats
from sidesway.tasks.reliability.dataset import to_dataset
from sidesway.workflows.errors import IncompleteError
from sidesway.workflows.reliability.solving import named, results, stored_problem
from sidesway.workflows.reliability.sources.source import Values
from sidesway.workflows.runtime.ledger import Ledger
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.run import Run

RESULTS, EVALUATIONS = "reliability", "evaluations"


def solve_into_store(run: Run) -> None:
    """Methods are seeded, so a resume starts over and is handed the stored evaluations."""
    store = run.store
    datasets = {group: store.read(group) for group in ("records", "study") if group in store}
    attributes = store.attributes
    plan = Plan(
        store.workflow,
        attributes["name"],
        store.study,
        store.inputs,
        attributes["extras"],
        datasets,
    )
    skip_failed = stored_problem(plan).problem.skip_failed

    def evaluator(
        names: Sequence[str], fields: Mapping[str, Field], job: Any
    ) -> Callable[[Floats], Values]:
        ledger = Ledger(run, EVALUATIONS, names, fields, job)
        # A retry must reach every failed point, also those that the method no longer asks for.
        stored = store.read(EVALUATIONS)
        failed = stored["point"].to_numpy()[stored["status"].to_numpy() == Status.FAILED]
        if np.size(failed):
            ledger(failed, skip_failed=True)
        return partial(_evaluate, run, ledger, skip_failed)

    # Whatever stops this run, the answer to an earlier question must not be left standing.
    store.drop(RESULTS)
    with named(plan.name):
        store.write(RESULTS, to_dataset(results(plan, evaluator)))


def _evaluate(run: Run, ledger: Ledger, skip_failed: bool, points: Floats) -> Values:
    try:
        return ledger(points, skip_failed=skip_failed)
    except IncompleteError as error:
        if skip_failed or Status.FAILED not in run.tracker.status[EVALUATIONS]:
            raise
        raise IncompleteError(
            f"{error} Or set skip_failed = true in [problem] to go on with g undefined there."
        ) from None
