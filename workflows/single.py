"""One time history or one pushover, with no cluster and no store."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.ground import check_time_step, ground_motion
from sidesway.tasks.engines.own.model import ModelTable
from sidesway.tasks.engines.pushover import Pushover
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import spectrum
from sidesway.workflows.study.structure import Structure, read_structure

# Nobody is waiting on other work, so a single analysis may take as long as it needs.
_TIMEOUT = 86_400.0


@dataclass(frozen=True)
class TimeHistory:
    """`sa` is the scaled record's Sa(T1) in g, and `outcome` "stable", "collapse" or "lost"."""

    periods: Floats
    record: str
    scale: float
    sa: float
    dt: float
    max_drift: float
    outcome: str
    engine: str = "fast"


def analyze(
    frame: str | PathLike[str],
    record: Record | str | PathLike[str],
    *,
    sa: float | None = None,
    scale: float | None = None,
    dt: float | None = None,
    collapse_drift: float = 0.1,
    engine: str | None = None,
    model: Mapping[str, Any] | None = None,
) -> TimeHistory:
    """Run one record, scaled to an Sa(T1) in g or by a factor, on a frame or a script.

    `dt` is the analysis' time step. The run stops once a story drift passes `collapse_drift`.
    `model` holds the keys of a study's [model] table.
    """
    if (sa is None) == (scale is None):
        raise InputError("Give the intensity once: either --sa, in g, or --scale.")
    for name, value in {"sa": sa, "dt": dt, "collapse-drift": collapse_drift}.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"--{name} is {value:g}. Give a number above zero.")
    if scale is not None and not math.isfinite(scale):
        raise InputError(f"--scale is {scale:g}. Give a finite number.")
    record = one_record([record] if isinstance(record, Record) else read(record))
    check_time_step([record], dt)
    dt = ground_motion(record, dt)[0]
    structure = _read(frame, engine, model)
    solver = structure.engine()
    periods = structure.findings.periods if structure.findings else solver.periods()
    unscaled = float(spectrum(record, periods[0])[0])
    if scale is None:
        if not (sa and unscaled > 1e-12):
            raise InputError(f"{record.name}: holds no motion, so it cannot be scaled to an Sa.")
        scale = sa / unscaled
    response = solver.respond(record, scale, dt=dt, collapse_drift=collapse_drift)
    outcome = response.outcome.name.lower()
    sa, drift = abs(scale) * unscaled, response.max_drift
    return TimeHistory(periods, record.name, scale, sa, dt, drift, outcome, structure.engine_name)


def pushover(
    frame: str | PathLike[str], *, engine: str | None = None, model: Mapping[str, Any] | None = None
) -> Pushover:
    """The curve of a frame or a script under loads in the shape of its first mode."""
    return _read(frame, engine, model).pushover()


def _read(
    frame: str | PathLike[str], engine: str | None, model: Mapping[str, Any] | None
) -> Structure:
    table = validate(ModelTable, model or {}, "model")
    return read_structure(os.fspath(frame), engine=engine, timeout=_TIMEOUT, table=table)


def one_record(records: list[Record]) -> Record:
    """The only horizontal component among those read."""
    horizontal = [record for record in records if not record.vertical]
    if not horizontal:
        raise InputError(f"{records[0].name}: a vertical component. Give a horizontal one.")
    if len(horizontal) > 1:
        names = ", ".join(record.name for record in horizontal[:3])
        raise InputError(
            f"The record holds {len(horizontal)} horizontal components ({names}"
            f"{', ...' if len(horizontal) > 3 else ''}). Name one, as in farfield:1a or file.V2:1."
        )
    return horizontal[0]
