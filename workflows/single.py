"""One time history or one pushover, with no cluster and no store."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.ground import check_time_step, ground_motion
from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.own.model import ModelTable
from sidesway.tasks.engines.pushover import Pushover
from sidesway.tasks.engines.sketch import Sketch
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.names import match, quote, suggest
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.motions.pairs import joined
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import COMPONENTS, pair_spectrum
from sidesway.tasks.motions.suite import one_record
from sidesway.workflows.study.closely import follow, sketch_of
from sidesway.workflows.study.structure import Structure, read_structure

# Nobody is waiting on other work, so a single analysis may take as long as it needs.
_TIMEOUT = 86_400.0


def _nothing() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True)
class TimeHistory:
    """`sa` is the scaled record's Sa(T1) in g, and `outcome` "stable", "collapse" or "lost".

    Story drift ratios run from the first story up. Floors start at the base, and their peak
    accelerations (g) and velocities (m/s) are absolute. Residual drifts are NaN unless the
    structure comes to rest. With two components these are the first's, and `across` has the same
    four for the second; `max_drift` is the larger of both.

    `history`, if asked for, has `time`, signed `drifts` (step, component, story), the names of the
    `hinges`, and their `deformations` and `forces` (step, hinge).
    """

    periods: Floats
    record: str
    scale: float
    sa: float
    dt: float
    max_drift: float
    outcome: str
    engine: str = "fast"
    story_drifts: Floats = field(default_factory=_nothing)
    residual_drifts: Floats = field(default_factory=_nothing)
    floor_accelerations: Floats = field(default_factory=_nothing)
    floor_velocities: Floats = field(default_factory=_nothing)
    across: dict[str, Floats] | None = None
    history: History | None = field(default=None, repr=False)
    sketch: Sketch | None = field(default=None, repr=False)

    @property
    def title(self) -> str:
        return f"{self.record} at Sa = {self.sa:.3g} g: {self.outcome}"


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
    across: Record | str | PathLike[str] | None = None,
    components: str | None = None,
    history: bool = False,
    hinge: str | None = None,
) -> TimeHistory:
    """Run one record, scaled to an Sa(T1) in g or by a factor, on a frame or a script.

    `dt` is the analysis' time step. The run stops once a story drift passes `collapse_drift`.
    `model` holds the keys of a study's [model] table.

    With `history`, the result has that and the sketch. `hinge` is only checked to be there.
    """
    if (sa is None) == (scale is None):
        raise InputError("Give the intensity once: either --sa, in g, or --scale.")
    for name, value in {"sa": sa, "dt": dt, "collapse-drift": collapse_drift}.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"--{name} is {value:g}. Give a number above zero.")
    if scale is not None and not math.isfinite(scale):
        raise InputError(f"--scale is {scale:g}. Give a finite number.")
    if components is not None and not match(components, COMPONENTS):
        raise InputError(f"--components is {quote(components)}. {suggest(components, COMPONENTS)}")
    kind = match(components or "geomean", COMPONENTS)
    record = motion(_listed(record), None if across is None else _listed(across), bool(components))
    check_time_step([record], dt)
    dt = ground_motion(record, dt)[0]
    structure = _read(frame, engine, model, record.across is not None)
    sketch = sketch_of(structure, {}) if history else None
    if sketch and hinge is not None:
        check_hinge(hinge, sketch.hinges)
    solver = structure.engine()
    periods = structure.findings.periods if structure.findings else solver.periods()
    unscaled = float(pair_spectrum(record, periods[0], kind)[0])
    if scale is None:
        if not (sa and unscaled > 1e-12):
            raise InputError(f"{record.name}: holds no motion, so it cannot be scaled to an Sa.")
        scale = sa / unscaled
    response = solver.respond(record, scale, dt=dt, collapse_drift=collapse_drift)
    outcome = response.outcome.name.lower()
    sa, drift = abs(scale) * unscaled, response.max_drift
    found = response.demands._asdict() if response.demands else {}
    first, *second = [
        dict(zip(found, row, strict=True)) for row in zip(*found.values(), strict=True)
    ] or [{}]
    if outcome == "stable" and np.isnan(first.get("residual_drifts", 0)).any():
        warn(
            "The structure stood through the record, but then passed the collapse drift or lost "
            "its solution in free vibration. So it has no residual drifts."
        )
    return TimeHistory(
        *(periods, record.name, scale, sa, dt, drift, outcome, structure.engine_name),
        **first,
        across=second[0] if second else None,
        history=follow(structure, {}, record, scale, dt, collapse_drift) if history else None,
        sketch=sketch,
    )


def check_hinge(hinge: str, names: list[str]) -> None:
    if hinge not in names:
        hint = suggest(hinge, names) if names else "No spring or fiber member of it can yield."
        raise InputError(f"The model has no hinge {quote(hinge)}. {hint}")


def motion(records: list[Record], across: list[Record] | None, paired: bool) -> Record:
    """The one record that these stand for, which may have two components."""
    horizontal = [record for record in records if not record.vertical]
    if across is None and paired and len(horizontal) == 2:
        return joined(*horizontal)
    record = one_record(records)
    if across is not None:
        return joined(record, one_record(across))
    if paired and record.across is None:
        raise InputError(
            f"{record.name} is one component. Give the second with --across, or a pair such as "
            "farfield:1."
        )
    return record


def _listed(record: Record | str | PathLike[str]) -> list[Record]:
    return [record] if isinstance(record, Record) else read(record)


def pushover(
    frame: str | PathLike[str], *, engine: str | None = None, model: Mapping[str, Any] | None = None
) -> Pushover:
    """The curve of a frame or a script under loads in the shape of its first mode."""
    return _read(frame, engine, model).pushover()


def _read(
    frame: str | PathLike[str],
    engine: str | None,
    model: Mapping[str, Any] | None,
    both_ways: bool = False,
) -> Structure:
    table = validate(ModelTable, model or {}, "model")
    return read_structure(
        os.fspath(frame), engine=engine, timeout=_TIMEOUT, table=table, both_ways=both_ways
    )
