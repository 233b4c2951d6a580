"""`sidesway init`."""

import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from sidesway.cli.output import Json, print_json, print_text
from sidesway.tasks.errors import InputError
from sidesway.tasks.frames.file import builtin_frames
from sidesway.tasks.inputs.names import match, suggest
from sidesway.workflows.study.file import builtin_studies


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A built-in study, such as rc4.")],
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to write.")] = Path(),
    as_json: Json = False,
) -> None:
    studies = builtin_studies()
    if not (known := match(name, studies)):
        raise InputError(f"{name}: no such built-in study. {suggest(name, studies)}")
    study, frame = folder / "study.toml", folder / "frame.toml"
    text = studies[known].read_text(encoding="utf-8")
    # The comment that follows keeps its column.
    text = re.sub(
        rf'^frame = "{known}" *',
        lambda found: 'frame = "frame.toml"'.ljust(len(found[0])),
        text,
        flags=re.MULTILINE,
    )
    _write({study: text, frame: builtin_frames()[known].read_text(encoding="utf-8")})
    if as_json:
        print_json({"study": study, "frame": frame})
    else:
        print_text(f"Wrote {study} and {frame}. Edit them, then check and run the study:")
        print_text(f"  sidesway run {shlex.quote(str(study))} --dry-run")
        print_text(f"  sidesway run {shlex.quote(str(study))}")


def _write(files: dict[Path, str]) -> None:
    try:
        if taken := [path for path in files if path.exists()]:
            raise InputError(f"{taken[0]}: exists, and is left as it is. Give another folder.")
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be written ({error.strerror}). Give another folder."
        ) from None
