"""A study's records as one dataset, and back."""

import hashlib
from collections.abc import Sequence
from itertools import repeat

import numpy as np
import xarray as xr

from sidesway.tasks.labeled import labeled
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import COMPONENTS, pair_spectrum


def fingerprint(record: Record) -> str:
    """SHA-256 of the step and the accelerations, as little-endian doubles."""
    across = [] if record.across is None else [record.across]
    parts = [np.array([record.dt]), record.acceleration, *across]
    return hashlib.sha256(np.concatenate(parts).astype("<f8").data).hexdigest()


def to_dataset(
    records: Sequence[Record], period: float, components: str | None = None
) -> xr.Dataset:
    """The records end to end along `point`, with their Sa at the period that scales them."""
    factors = [np.nan if r.normalization is None else r.normalization for r in records]
    sa = [pair_spectrum(r, period, components)[0] for r in records]
    joined = np.concatenate([r.acceleration for r in records])
    dataset = xr.Dataset(
        {
            "period": labeled((), period, "first period of the mean model", "s"),
            "sa": labeled("record", sa, "Sa(T1) as recorded", "g"),
            "dt": labeled("record", [r.dt for r in records], "time step of the record", "s"),
            "npts": labeled("record", [r.npts for r in records], "number of points in the record"),
            "normalization": labeled(
                "record", factors, "FEMA P695 normalization factor, not applied"
            ),
            "acceleration": labeled(
                "point", joined, "ground acceleration, record after record", "g"
            ),
        },
        coords={"record": [r.name for r in records]},
    )
    if components:
        across = np.concatenate([r.across for r in records])
        dataset["across"] = labeled("point", across, "the second horizontal component", "g")
        dataset["sa"].attrs["long_name"] = f"{COMPONENTS[components]} Sa(T1) as recorded"
        dataset.attrs["components"] = components
    return dataset


def from_dataset(dataset: xr.Dataset) -> list[Record]:
    ends = dataset["npts"].to_numpy().cumsum()[:-1]
    parts = np.split(dataset["acceleration"].to_numpy(), ends)
    seconds = np.split(dataset["across"].to_numpy(), ends) if "across" in dataset else repeat(None)
    columns = (dataset[name].to_numpy().tolist() for name in ("record", "dt", "normalization"))
    return [
        Record(name, dt, part, normalization=None if np.isnan(factor) else factor, across=across)
        for name, dt, factor, part, across in zip(*columns, parts, seconds, strict=False)
    ]
