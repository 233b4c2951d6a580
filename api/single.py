"""One time history, with no cluster and no store."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.paths import PathName
from sidesway.tasks.motions.record import Record
from sidesway.workflows import single


def analyze(
    frame: PathName,
    record: Record | PathName,
    *,
    sa: float | None = None,
    scale: float | None = None,
    dt: float | None = None,
    collapse_drift: float = 0.1,
    engine: str | None = None,
    model: Mapping[str, Any] | None = None,
    across: Record | PathName | None = None,
    components: str | None = None,
    history: bool = False,
    plot: PathName | None = None,
    hinge: str | None = None,
) -> single.TimeHistory:
    """Run one record, scaled to an Sa(T1) in g or by a factor, on a frame or a script.

    `dt` is the analysis' time step. The run stops once a story drift passes `collapse_drift`.
    `model` holds the keys of a study's [model] table.

    A 3D model may be shaken by a second component too: `across`, or the second of a pair such as
    "farfield:1" if `components` is given. That is "geomean", the default, or "rotd50", and says
    which Sa of the pair is meant.

    With `history`, the result has every step's drifts and every hinge's loops. `plot` names a
    picture to draw of them, with the loops of `hinge` or else of the most damaged.
    """
    if hinge is not None and plot is None:
        raise InputError("hinge chooses whose loops are drawn. Give plot too.")
    if plot is not None:
        from sidesway.reports.figures import picture_path

        picture_path(Path(plot))
    result = single.analyze(
        frame,
        record,
        sa=sa,
        scale=scale,
        dt=dt,
        collapse_drift=collapse_drift,
        engine=engine,
        model=model,
        across=across,
        components=components,
        history=history or plot is not None,
        hinge=hinge,
    )
    if plot and result.history and result.sketch:
        from sidesway.reports.demands.history import history_plot
        from sidesway.reports.figures import save_picture

        save_picture(history_plot(result.history, result.sketch, hinge, result.title), Path(plot))
    return result
