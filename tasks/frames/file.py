"""Reading frame files."""

from os import PathLike
from pathlib import Path

from sidesway.tasks.errors import InputError
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.frames.modal import periods
from sidesway.tasks.inputs.names import match, suggest
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.settings import read_toml, validate


def builtin_frames() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).with_name("builtin").glob("*.toml"))}


def read_frame(source: str | PathLike[str], base: str | PathLike[str] | None = None) -> Frame:
    """A built-in frame by name, or a frame file, whose relative path starts at `base`.

    The frame is checked in full: its members can be built, and it stands under gravity.
    """
    path, builtin = locate(source, base), builtin_frames()
    if name := match(str(source), builtin):
        path = builtin[name]
    elif not path.suffix and not path.is_file():
        raise InputError(
            f"{source}: no such frame file or built-in frame. {suggest(str(source), builtin)}"
        )
    frame = validate(Frame, read_toml(path), path)
    try:
        periods(build_model(frame))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    return frame
