"""Stages that describe the sampled models, apart from any record."""

import math
import warnings
from collections.abc import Collection, Mapping, Sequence

import dask
import numpy as np
import xarray as xr

from sidesway.cluster.errors import ChildError
from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, InputWarning, UnstableError
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.modal import periods
from sidesway.tasks.labeled import flagged, labeled
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.study.sampling import mean_parameters
from sidesway.workflows.study.stored import stored_structure
from sidesway.workflows.study.structure import Structure

_MOST_PARTS = 200
_FEWEST_PER_PART = 50
# A first period, and whether each variable was clipped.
_Inspected = tuple[float, list[bool]]


def describe_models(run: Run) -> None:
    """Derive `models`, with each sample's period and clipped draws, and `pushover`."""
    structure, samples = stored_structure(run.store), run.store.read("samples")
    # In OpenSees, a script's pushover alone may take longer than a task is allowed.
    if not (structure.frame or structure.engine_name == "fast"):
        return
    names, values = samples["variable"].to_numpy().tolist(), samples["value"].to_numpy()

    def models() -> object:
        count = min(_MOST_PARTS, math.ceil(len(values) / _FEWEST_PER_PART))
        inspect = dask.delayed(_inspect, name="inspect-models")
        parts = [
            inspect(dask.delayed(structure, traverse=False), names, part)
            for part in np.array_split(values, count)
        ]
        return dask.delayed(_gather, name="models")(parts, names)

    def pushover() -> object:
        return dask.delayed(_pushover, name="pushover")(
            dask.delayed(structure, traverse=False), mean_parameters(samples)
        )

    run.derive("models", models, sources=["samples"])
    run.derive("pushover", pushover, sources=["samples"], settings="with equation 6-7")


def _inspect(structure: Structure, names: Sequence[str], values: Floats) -> list[_Inspected]:
    found = []
    for row in values.tolist():
        parameters = dict(zip(names, row, strict=True))
        period, clipped = (_of_frame if structure.frame else _of_script)(structure, parameters)
        found.append((period, [name in clipped for name in names]))
    return found


def _of_frame(
    structure: Structure, parameters: Mapping[str, float]
) -> tuple[float, Collection[str]]:
    assert structure.frame
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        model = build_model(structure.frame, parameters)
    try:
        return float(periods(model)[0]), model.clipped
    except UnstableError:
        return math.nan, model.clipped


def _of_script(
    structure: Structure, parameters: Mapping[str, float]
) -> tuple[float, Collection[str]]:
    clipped: Collection[str] = ()
    try:
        changes = structure.script.split(parameters)[1]
        clipped = changes.clipped if changes else ()
        return float(structure.engine(parameters).periods()[0]), clipped
    except (InputError, ChildError):
        # Its curves say what went wrong.
        return math.nan, clipped


def _gather(parts: list[list[_Inspected]], names: Sequence[str]) -> xr.Dataset:
    period, clipped = zip(*(row for part in parts for row in part), strict=True)
    about_period = "first period; NaN if unstable under gravity"
    about_clipped = "whether the draw was out of bounds and was moved to the bound"
    return xr.Dataset(
        {
            "period": labeled("sample", np.array(period), about_period, "s"),
            "clipped": flagged(("sample", "variable"), clipped, about_clipped, "as_drawn clipped"),
        },
        coords={"sample": np.arange(len(period)), "variable": np.array(names, dtype=object)},
    )


def _pushover(structure: Structure, parameters: Mapping[str, float]) -> xr.Dataset:
    curve = structure.pushover(parameters)
    force = structure.frame.frame.units.partition("-")[0] if structure.frame else "force units"
    variables: dict[str, tuple[Sequence[str], str, str]] = {
        "roof_drift": ("step", "1", "roof drift ratio of the mean model"),
        "base_shear": ("step", force, "base shear of the mean model"),
        "weight": ((), force, "weight of the frame"),
        "max_base_shear": ((), force, "peak base shear"),
        "yield_roof_drift": ((), "1", "roof drift at which the initial slope reaches the peak"),
        "effective_yield_roof_drift": ((), "1", "that of FEMA P695's equation 6-7, at T1"),
        "ultimate_roof_drift": ((), "1", "roof drift at which the shear has fallen to 80%"),
    }
    return xr.Dataset(
        {
            name: labeled(dims, getattr(curve, name), about, units)
            for name, (dims, units, about) in variables.items()
        }
    )
