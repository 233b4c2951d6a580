"""Arguments that several of the study commands share."""

from typing import Annotated, Any

import typer

from sidesway.tasks.errors import InputError

StudyArgument = Annotated[
    str,
    typer.Argument(
        metavar="STUDY", help="A study file, a script, or a built-in study such as rc4."
    ),
]
FrameArgument = Annotated[
    str,
    typer.Argument(metavar="FRAME", help="A script, a frame file or a built-in frame such as rc4."),
]
StoreArgument = Annotated[str, typer.Argument(metavar="STORE", help="A folder or an s3:// URL.")]
Workers = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Local worker processes. [default: one a core]"),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDR", help="A Dask scheduler that is already up.")
]
Samples = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="Samples besides the mean model, over the study's own."),
]
EngineName = Annotated[
    str | None,
    typer.Option(
        "--engine", metavar="E", help="auto, fast or opensees. [default: the study's, or auto]"
    ),
]


# For a command with no study file, the keys of its [model] table.
FloorNodes = Annotated[
    str | None, typer.Option(metavar="N,N,..", help="A script's floor_nodes, from the base up.")
]
Gravity = Annotated[float | None, typer.Option(metavar="G", help="g in a script's units.")]
Direction = Annotated[int | None, typer.Option(metavar="D", help="Shake a script along 1, 2 or 3.")]
StoryHeights = Annotated[
    str | None, typer.Option(metavar="H,H,..", help="A script's story_heights, if it has none.")
]


def model_table(
    floor_nodes: str | None, gravity: float | None, direction: int | None, story_heights: str | None
) -> dict[str, Any]:
    table: dict[str, Any] = {"gravity": gravity, "direction": direction}
    for key, text, kind in (
        ("floor_nodes", floor_nodes, int),
        ("story_heights", story_heights, float),
    ):
        try:
            table[key] = text and [
                kind(word) for word in text.strip("[]").replace(",", " ").split()
            ]
        except ValueError:
            flag = key.replace("_", "-")
            raise InputError(f"--{flag} is {text!r}. Give numbers with commas between.") from None
    return {key: value for key, value in table.items() if value is not None}
