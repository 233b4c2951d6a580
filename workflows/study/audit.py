"""Replaying stored analyses in OpenSeesPy: `verify`, and the audit that ends a study."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from sidesway.cluster.errors import ChildError
from sidesway.storage.layout import Status
from sidesway.storage.store import Store
from sidesway.tasks.engines.agreement import STEADY_DRIFT, Agreement, Replay
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.program import find_program
from sidesway.tasks.errors import InputError
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.motions.dataset import from_dataset
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.isolated import Isolated
from sidesway.workflows.study.scripts.engine_choice import not_checked
from sidesway.workflows.study.stored import stored_structure
from sidesway.workflows.study.structure import Structure, require_opensees

if TYPE_CHECKING:
    from sidesway.workflows.runtime.run import Run

_SKIPPED = "The fast engine was not audited, because OpenSeesPy is not installed."
# How many more tasks are read in search of one run under the steady drift.
_SEARCHED = 100


@dataclass(frozen=True)
class _Analysis:
    """A stored analysis, with all but the record that it takes to run it again."""

    stored: Replay
    structure: Structure
    parameters: dict[str, float]
    scale: float
    time_step: float | None
    stop_drift: float

    def replay(self, records: dict[str, Record]) -> Replay:
        record = records[self.stored.record]
        try:
            engine = self.structure.engine(self.parameters)
            assert isinstance(engine, Isolated)
            response = replace(engine, rests=False).respond(
                record, self.scale, dt=self.time_step, collapse_drift=self.stop_drift
            )
        except ChildError as error:
            return replace(self.stored, failure=str(error))
        return replace(
            self.stored, reference_drift=response.max_drift, reference_outcome=int(response.outcome)
        )


def audit(run: "Run", count: int) -> None:
    """Derive the group `audit` of a study on the fast engine."""
    store = run.store
    if not count or stored_structure(store).engine_name != "fast":
        return
    unchecked = _unchecked(store)

    def graph() -> object:
        import dask

        if not library.available():
            return Agreement([], _SKIPPED).to_dataset()
        if unchecked:
            return Agreement([], f"The study was not audited. {unchecked}").to_dataset()
        analyses = list(_draw(store, count, store.study["study"]["seed"]))
        records = run.feed("records", _records(store, analyses))
        replay = dask.delayed(_Analysis.replay, name="replay")
        replays = [replay(dask.delayed(a, traverse=False), records) for a in analyses]
        return dask.delayed(_gather, name="audit")(replays)

    run.derive(
        "audit", graph, sources=store.cubes, settings=[count, library.available() and not unchecked]
    )


def verify(
    store: Store,
    count: int,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Agreement:
    """Replay analyses on this machine. The store is only read."""
    if store.workflow not in ("ida", "stripes"):
        raise InputError(f"{store.location}: only an IDA or stripes study can be verified.")
    if not (structure := stored_structure(store)).frame and structure.engine_name != "fast":
        raise InputError(
            f"{store.location}: this script already runs in OpenSeesPy. There is nothing to verify."
        )
    if unchecked := _unchecked(store):
        raise InputError(f"{store.location}: {unchecked}")
    if count < 1:
        raise InputError(f"The count is {count}. Ask for at least one analysis.")
    require_opensees()
    analyses = list(_draw(store, count, seed))
    if not analyses:
        raise InputError(f"{store.location}: holds no finished analysis yet. Run the study first.")
    records, replays = _records(store, analyses), []
    pool = ThreadPoolExecutor(workers or os.cpu_count())
    try:
        for replay in pool.map(lambda analysis: analysis.replay(records), analyses):
            replays.append(replay)
            progress(len(replays), len(analyses))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return Agreement(replays)


def _unchecked(store: Store) -> str:
    """Why OpenSees cannot run the store's script on this machine, if it cannot."""
    lacking = store.attributes.get("extras", {}).get("found", {}).get("lacking")
    return not_checked(lacking) if lacking and not find_program() else ""


def _gather(replays: list[Replay]) -> xr.Dataset:
    return Agreement(replays).to_dataset()


def _records(store: Store, analyses: list[_Analysis]) -> dict[str, Record]:
    wanted = {analysis.stored.record for analysis in analyses}
    return {r.name: r for r in from_dataset(store.read("records")) if r.name in wanted}


def _draw(store: Store, count: int, seed: int) -> Iterator[_Analysis]:
    """Analyses at random and without repeats, spread evenly over the finished tasks."""
    generator, study = np.random.default_rng(seed), store.study
    structure = replace(stored_structure(store), engine_name="opensees")
    unscaled = store.read("records")["sa"]
    if store.workflow == "ida":
        stop_drift = IdaSettings(**study["ida"]).stop_drift
    else:
        stop_drift = study["stripes"]["collapse_drift"]
    for name, task, run in _pick(store, count, generator):
        record, sa = str(task["record"].item()), float(task["sa"][run])
        drift, outcome = float(task["max_drift"][run]), int(task["outcome"][run])
        yield _Analysis(
            Replay(name, int(task["sample"]), record, sa, drift, outcome),
            structure,
            parameters_of(store, name, task),
            sa / float(unscaled.sel(record=record)),
            study["study"]["time_step"],
            stop_drift,
        )


def _pick(
    store: Store, count: int, generator: np.random.Generator
) -> list[tuple[str, xr.Dataset, int]]:
    """A cube, a task of it and a run of that. No task gives a second run before all gave one.

    The first is under the steady drift, as an audit of collapses alone would compare no drift.
    """
    cubes = {name: store.cube(name) for name in sorted(store.cubes)}
    done = [np.flatnonzero(cube.status() == Status.DONE) for cube in cubes.values()]
    names = np.repeat(np.arange(len(cubes)), [len(tasks) for tasks in done])
    numbers = np.concatenate([np.zeros(0, np.int64), *done])
    picks: list[tuple[int, str, xr.Dataset, int]] = []
    tasks, steady = 0, False
    for index in generator.permutation(len(numbers)):
        name = list(cubes)[names[index]]
        row, record = divmod(int(numbers[index]), cubes[name].layout.size("record"))
        task = cubes[name].read(slice(row, row + 1)).isel(sample=0, record=record)
        # A sample that fell under gravity has no drift, as no record was run.
        drifts = task["max_drift"].to_numpy()
        runs = generator.permutation(np.flatnonzero(np.isfinite(drifts)))
        turns = list(range(len(runs)))
        low = (drifts[runs] < STEADY_DRIFT) & (task["outcome"].to_numpy()[runs] == Outcome.STABLE)
        if low.any() and not steady:
            runs, turns[0], steady = np.roll(runs, -low.argmax()), -1, True
        picks += [(turn, name, task, int(run)) for turn, run in zip(turns, runs, strict=True)]
        tasks += bool(len(runs))
        if tasks >= count + (0 if steady else _SEARCHED):
            break
    return [pick[1:] for pick in sorted(picks, key=lambda pick: pick[0])[:count]]


def parameters_of(store: Store, cube: str, task: xr.Dataset) -> dict[str, float]:
    """A stripes cube has its own values, and an IDA cube those of its group of samples."""
    if store.workflow == "ida":
        samples = store.read("fresh_samples" if cube == "fresh" else "samples")
        task = samples.isel(sample=int(task["sample"]))
    if "value" not in task:
        return {}
    return dict(
        zip(task["variable"].to_numpy().tolist(), task["value"].to_numpy().tolist(), strict=True)
    )
