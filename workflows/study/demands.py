"""The stages on a study's demands: their profiles, their fragility, and how collapse comes."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import dask
import numpy as np
import xarray as xr

from sidesway.cluster.errors import ChildError
from sidesway.tasks.demands import limits, profiles
from sidesway.tasks.demands.drawn import Fall, mechanism_dataset, sketch_dataset
from sidesway.tasks.demands.settings import DemandSettings
from sidesway.tasks.demands.source import Source, lacking
from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.motions.dataset import from_dataset
from sidesway.tasks.motions.record import Record
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.study.audit import parameters_of
from sidesway.workflows.study.closely import follow, sketch_of
from sidesway.workflows.study.sampling import mean_parameters
from sidesway.workflows.study.stored import stored_structure
from sidesway.workflows.study.structure import Structure


def check_limits(settings: DemandSettings, plan: Plan, stop_drift: float, place: object) -> None:
    for number, limit in enumerate(settings.limits or (), 1):
        try:
            limit.check(plan.inputs["demands"]["stories"], stop_drift)
        except InputError as error:
            raise InputError(f"{place}: demands.limits, item {number}: {error}") from None


def describe_demands(run: Run, settings: DemandSettings) -> None:
    """Derive `profiles`, `demand_limits`, `drawing` and `mechanisms`, if the store has demands."""
    store = run.store
    if lacking(store):
        return
    source, structure = Source(store), stored_structure(store)
    chosen, cube = settings.chosen_limits, [source.name]

    def fragility() -> xr.Dataset:
        return limits.fitted(source, chosen)

    def over_height() -> xr.Dataset:
        sa = sorted(set(settings.intensities)) or profiles.usual_intensities(source)
        return profiles.profiles(source, sa)

    def drawing() -> object:
        arguments = structure, mean_parameters(store.read("samples"))
        return _drawing(*arguments) if structure.frame else _task(_drawing, *arguments)

    run.derive("profiles", over_height, sources=cube, settings=settings.intensities)
    if chosen:
        run.derive(
            "demand_limits", fragility, sources=cube, settings=[c.model_dump() for c in chosen]
        )
    run.derive("drawing", drawing, sources=["samples"], settings=store.attributes.get("repairs"))
    run.derive(
        "mechanisms",
        lambda: _mechanisms(run, source, structure, settings.mechanisms),
        sources=cube,
        settings=settings.mechanisms,
    )


def _task(function: Any, *arguments: Any) -> Any:
    plain = (dask.delayed(argument, traverse=False) for argument in arguments)
    return dask.delayed(function, name=function.__name__.strip("_"))(*plain)


def _drawing(structure: Structure, parameters: Mapping[str, float]) -> xr.Dataset:
    """A study does not fail for want of a picture."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return sketch_dataset(sketch_of(structure, parameters))
    except (ChildError, InputError) as error:
        return xr.Dataset(attrs={"notices": [f"The model could not be drawn: {error}"]})


def _mechanisms(run: Run, source: Source, structure: Structure, most: int) -> Any:
    """The typical collapses are run again, since a cube keeps nothing of the hinges."""
    counts, mechanisms = profiles.collapses(source)
    if not (mechanisms := mechanisms[:most]):
        return mechanism_dataset(counts, [], [])
    stored, falls, levels = run.store.read("records"), [], []
    records = {record.name: record for record in from_dataset(stored)}
    step = run.store.study["study"]["time_step"]
    for mechanism in mechanisms:
        row = mechanism.sample - (not source.is_ida)
        task = source.cube.read(slice(row, row + 1)).isel(sample=0).sel(record=mechanism.record)
        levels.append(float(task["sa"][mechanism.run]))
        scale = levels[-1] / float(stored["sa"].sel(record=mechanism.record))
        sample = structure, parameters_of(run.store, source.name, task)
        falls.append(
            _task(_fall, *sample, records[mechanism.record], scale, step, source.stop_drift)
        )
    described = dask.delayed(list(zip(mechanisms, levels, strict=True)), traverse=False)
    return dask.delayed(_gather, name="mechanisms")(counts, described, falls)


def _fall(
    structure: Structure,
    parameters: Mapping[str, float],
    record: Record,
    scale: float,
    dt: float | None,
    limit: float,
) -> Fall | str:
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            history = follow(structure, parameters, record, scale, dt, limit)
    except (ChildError, InputError) as error:
        return str(error)
    if not np.abs(history.peak_drifts()).max() > limit:
        return "it did not collapse when it was run again"
    return Fall(history.peak_drifts(), history.hinges, *history.damage())


def _gather(counts: Any, mechanisms: Sequence[Any], falls: Sequence[Fall | str]) -> xr.Dataset:
    pairs = list(zip(mechanisms, falls, strict=True))
    drawn = [(mechanism, fall) for mechanism, fall in pairs if isinstance(fall, Fall)]
    notices = [
        f"The collapse of sample {mechanism.sample} under {mechanism.record} is not drawn: {why}"
        for (mechanism, _), why in pairs
        if isinstance(why, str)
    ]
    dataset = mechanism_dataset(counts, [pair[0] for pair in drawn], [pair[1] for pair in drawn])
    return dataset.assign_attrs(notices=notices)
