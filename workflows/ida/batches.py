"""The adaptive design: curves for one batch of samples after another, until they are enough."""

import dask
import numpy as np
import xarray as xr

from sidesway.tasks.errors import warn
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.criteria import CAPACITY, stored_capacities
from sidesway.tasks.labeled import labeled
from sidesway.tasks.sampling import Joint
from sidesway.tasks.sampling.batches import BATCH, FIRST, batched_normals
from sidesway.workflows.ida.cube import trace_curves
from sidesway.workflows.ida.job import CurveJob
from sidesway.workflows.ida.settings import IdaStudy
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.study.sampling import Sampling, sample_dataset


def trace_batches(run: Run, study: IdaStudy, job: CurveJob) -> None:
    """Grow the cube `ida`. A pick goes in the root attribute `batches` before anything rests on it.

    So a resumed or retried study keeps its samples, whatever would be picked now.
    """
    store, sampling, seed = run.store, study.sampling, study.study.seed
    distribution = sampling.distribution()
    samples = _extend(run, distribution, seed)

    def assess() -> object:
        capacities = stored_capacities(store.cube("ida").read(fields=CAPACITY))
        earlier = [batch["precision"] for batch in store.attributes.get("batches", [])]
        arguments = (run.feed("capacities", capacities), run.feed("samples", samples))
        task = dask.delayed(_assess, name="precision")
        return task(*arguments, dask.delayed(sampling, traverse=False), earlier, seed)

    while True:
        trace_curves(run, "ida", job, samples)
        aim = [sampling.precision, sampling.samples]
        run.derive("precision", assess, sources=["ida"], settings=aim)
        if "precision" not in store:
            return  # The stage failed, which the run reports.
        found = store.read("precision")
        if found.attrs["next"] is None:
            for notice in found.attrs["notices"]:
                warn(notice)
            return
        batch = {"precision": float(found["precision"][-1]), "pick": found.attrs["next"]}
        store.update(batches=[*store.attributes.get("batches", []), batch])
        samples = _extend(run, distribution, seed)


def _extend(run: Run, distribution: Joint, seed: int) -> xr.Dataset:
    """Bring the group `samples` and the size of the cube up to the batches picked."""
    store = run.store
    picked = [batch["pick"] for batch in store.attributes.get("batches", [])]
    z = batched_normals(picked, len(distribution.names), seed)
    if not store.holds("samples") or store.read("samples").sizes["sample"] != len(z):
        store.write("samples", sample_dataset(distribution, z))
    if "ida" in store and (cube := store.cube("ida")).layout.size("sample") < len(z):
        cube.grow(len(z))
        run.tracker.status["ida"] = cube.repair()
    return store.read("samples")


def _assess(
    capacities: Capacities, samples: xr.Dataset, sampling: Sampling, earlier: list[float], seed: int
) -> xr.Dataset:
    """The group `precision`. Its attribute `next` is the batch to add, or None to stop."""
    from sidesway.tasks.surrogates.adaptive import CONFIDENCE, look_ahead
    from sidesway.tasks.surrogates.features import physical_features
    from sidesway.tasks.surrogates.training import Training, usable_targets

    distribution, z = sampling.distribution(), samples["z"].to_numpy()
    names, factor = distribution.names, distribution.cholesky
    cholesky = np.eye(len(names)) if factor is None else factor
    features = physical_features(names, cholesky, samples["value"].to_numpy())
    reached, pick = look_ahead(Training(names, z, usable_targets(capacities), features), seed)
    count, aim, most = len(z) - 1, sampling.precision, sampling.samples
    assert aim and most
    short, room, notices = reached > aim, count + BATCH <= most, []
    if np.isnan(reached):
        notices.append(
            f"Adaptive sampling stopped at {count} samples, with its precision unknown: too few of "
            "them collapse under two records or more. Retry any failed tasks, or use more records."
        )
    elif short and not room:
        notices.append(
            f"Adaptive sampling stopped at {count:,} samples with a precision of {reached:.2g}, "
            f"short of {aim:g}. Raise sampling.samples and run again to go on."
        )
    about = "half-width of the confidence interval of any probability on the total curve"
    sizes = labeled("samples", np.arange(FIRST, count + 1, BATCH), "samples analyzed")
    return xr.Dataset(
        {"precision": labeled("samples", [*earlier, reached], about)},
        {"samples": sizes},
        {
            "aim": aim,
            "confidence": CONFIDENCE,
            "next": pick if short and room else None,
            "notices": notices,
            "incomplete": capacities.incomplete,
        },
    )
