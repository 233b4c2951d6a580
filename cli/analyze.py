"""`sidesway analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from sidesway.cli.options import (
    Direction,
    EngineName,
    FloorNodes,
    FrameArgument,
    Gravity,
    StoryHeights,
    model_table,
)
from sidesway.cli.output import Json, fall_short, notice, print_json, print_table, print_text
from sidesway.tasks.demands.kinds import KINDS
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.units import CHOICES
from sidesway.workflows.single import TimeHistory, analyze, motion


def _number(metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=text)


def command(
    frame: FrameArgument,
    record: Annotated[
        str, typer.Option(metavar="R", help="A file, one channel (file.V2:1) or farfield:1a.")
    ],
    sa: Annotated[float | None, _number("G", "Scale the record to this Sa(T1), in g.")] = None,
    scale: Annotated[float | None, _number("X", "Or multiply it by this.")] = None,
    dt: Annotated[
        float | None, _number("S", "The time step. [default: the record's, halved to 0.01 or less]")
    ] = None,
    record_dt: Annotated[float | None, _number("S", "The step of a file that has none.")] = None,
    units: Annotated[
        str | None, typer.Option(metavar="U", help=f"For a file that gives none: {CHOICES}.")
    ] = None,
    collapse_drift: Annotated[float, _number("D", "Stop at this story drift ratio.")] = 0.1,
    engine: EngineName = None,
    floor_nodes: FloorNodes = None,
    gravity: Gravity = None,
    direction: Direction = None,
    story_heights: StoryHeights = None,
    across: Annotated[
        str | None, typer.Option(metavar="R", help="A second component, for a 3D model.")
    ] = None,
    components: Annotated[
        str | None,
        typer.Option(metavar="K", help="Run a pair, such as farfield:1, on its geomean or rotd50."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Draw the drift history and the hinges, as .png or .svg."
        ),
    ] = None,
    hinge: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Whose loops to draw. [default: the most damaged]"),
    ] = None,
    as_json: Json = False,
) -> None:
    """Run one time history, and give its story drifts and floor motions."""
    if hinge is not None and plot is None:
        raise InputError("--hinge chooses whose loops are drawn. Give --plot FILE too.")
    if plot is not None:
        from sidesway.reports.figures import picture_path

        picture_path(plot)
    second = None if across is None else _read(across, record_dt, dt, units)
    result = analyze(
        frame,
        motion(_read(record, record_dt, dt, units), second, bool(components)),
        sa=sa,
        scale=scale,
        dt=dt,
        collapse_drift=collapse_drift,
        engine=engine,
        model=model_table(floor_nodes, gravity, direction, story_heights),
        components=components,
        history=plot is not None,
        hinge=hinge,
    )
    if plot and result.history and result.sketch:
        from sidesway.reports.demands.history import history_plot
        from sidesway.reports.figures import save_picture

        save_picture(history_plot(result.history, result.sketch, hinge, result.title), plot)
        notice(f"Wrote {plot}")
    if as_json:
        print_json({k: v for k, v in vars(result).items() if k not in ("history", "sketch")})
    else:
        print_table(
            [
                ("periods (s)", ", ".join(f"{period:.4g}" for period in result.periods[:4])),
                ("record", f"{result.record} × {result.scale:.4g}"),
                ("Sa(T1) (g)", result.sa),
                ("time step (s)", result.dt),
                ("peak story drift", result.max_drift),
                ("outcome", result.outcome),
                ("engine", result.engine),
            ]
        )
        _print_demands(result)
    if result.outcome == "lost":
        fall_short("The solution was lost, so the drift is only that so far. Try a shorter --dt.")


def _print_demands(result: TimeHistory) -> None:
    """The roof comes first. Each story is in the row of the floor above it."""
    for title, demands in (("floor", vars(result)), ("across", result.across)):
        if demands and len(demands["story_drifts"]):
            columns = [
                [None] * (kind.level == "story") + demands[name].tolist()
                for name, kind in KINDS.items()
            ]
            rows = [(floor, *row) for floor, row in enumerate(zip(*columns, strict=True))]
            print_text("")
            print_table(
                rows[::-1], [title, "drift below", "residual", "accel. (g)", "velocity (m/s)"]
            )


def _read(spec: str, record_dt: float | None, dt: float | None, units: str | None) -> list[Record]:
    """A file that cannot be read without a step is given that of the analysis."""
    try:
        return read(spec, dt=record_dt, units=units)
    except InputError:
        if dt is None or record_dt is not None:
            raise
    records = read(spec, dt=dt, units=units)
    warn(
        f"{spec} has no even step of its own, so --dt {dt:g} is taken as the record's step too. "
        "If that is another, give --record-dt."
    )
    return records
