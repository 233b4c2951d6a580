"""Reading a user's own model: gather its files and try it once, so that mistakes show at once."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

from sidesway.cluster.errors import ChildError
from sidesway.cluster.isolate import isolated
from sidesway.tasks.engines.own.check import (
    OutsideError,
    Survey,
    assigned_names,
    has_effect,
    rehearse,
    survey,
)
from sidesway.tasks.engines.own.kind import default_function
from sidesway.tasks.engines.own.model import ModelTable, OwnModel, split_spec
from sidesway.tasks.engines.own.running.scratch import MissingFileError
from sidesway.tasks.engines.own.script import name_missing
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.names import suggest
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.text import read_bytes

_FEWEST_SECONDS = 20
_LOG_LINES = 15
# The model's own files are named by relative paths.
_OTHERS_FRAMES = re.compile(r'^  File "(/|<|\w:).*\n(    .*\n)*', re.MULTILINE)
_REMEDIES = {
    "timeout": "The script should only build the model and apply gravity. If that does take so "
    "long, raise task_timeout: this check allows a tenth of it.",
    "missing": "Keep helper modules and data in or under the model's folder, or its parent.",
}


def read_own_model(
    spec: str,
    base: Path | None,
    medians: Mapping[str, float],
    timeout: float,
    table: ModelTable = ModelTable(),  # noqa: B008 (it is frozen)
    optional: Collection[str] = (),
) -> Survey:
    """`optional` names the variables that may change nothing in the model."""
    name, function = split_spec(spec, "")
    path = locate(name, base)
    read_bytes(path)  # For its account of a file that is missing or unreadable.
    if function and path.suffix.lower() == ".tcl":
        raise InputError(
            f"{spec}: a Tcl script is run whole. Leave out `:{function}`. To call a proc, write a "
            f"driver of two lines: `source {path.name}` and `{function} ...`."
        )
    function = function or default_function(path)
    source = f"{path}:{function}" if function else str(path)
    draft = OwnModel(script=path.name, function=function, texts={}, table=table)
    values = {variable: float(value) for variable, value in medians.items()}
    seconds = max(_FEWEST_SECONDS, timeout / 10)
    try:
        found = _survey(path.resolve(), draft, values, seconds)
        isolated(partial(rehearse, found, values), timeout=seconds, expected=(InputError,))
        idle = [name for name in values if name not in optional]
        idle = [name for name in idle if not _has_effect(found, values, name, seconds)]
        if idle and not function:
            raise InputError(_no_effect(found.model, idle[0]))
    except InputError as error:
        raise type(error)(_placed(source, path, str(error))) from None
    except ChildError as error:
        raise InputError(f"{source}: {_account(error)}") from None
    for doubt in found.doubts:
        warn(_placed(source, path, doubt))
    for name in idle:
        warn(f"{source}: the variable {name!r} changes nothing in the model.")
    return found


def _placed(source: str, path: Path, message: str) -> str:
    """Name the script once."""
    if source == str(path) and message.startswith(f"{path.name}, line "):
        return source + message.removeprefix(path.name)
    return f"{source}: {message}"


def _survey(path: Path, draft: OwnModel, values: Mapping[str, float], seconds: float) -> Survey:
    """Start from the script's folder, and go up as far as it reaches, as in "../common"."""
    levels, first = 0, None
    while True:
        folder = path.parents[levels]
        placed = draft.model_copy(update={"script": path.relative_to(folder).as_posix()})
        try:
            call = partial(survey, folder, placed, values)
            return isolated(call, timeout=seconds, expected=(InputError,))
        except OutsideError as error:
            levels += error.args[0]
        except (ChildError, MissingFileError) as error:
            if first and type(error) is MissingFileError and str(error).endswith(str(first)):
                raise first from None
            if levels or (isinstance(error, ChildError) and not _is_missing(error)):
                raise
            levels, first = 1, error
        if levels >= len(path.parents):
            raise first or InputError("it reads a file above the root folder. Check its paths.")


def _has_effect(found: Survey, values: Mapping[str, float], name: str, seconds: float) -> bool:
    try:
        return isolated(partial(has_effect, found, values, name), timeout=seconds)
    except ChildError:
        return True


def _no_effect(model: OwnModel, name: str) -> str:
    names = assigned_names(model)
    hint = suggest(name, names) if name not in names else ""
    if not hint.endswith("?"):
        hint = (
            "It takes the place of the first top-level value only. Check that the script sets it "
            "outside any function, and does not set it again before using it."
            if name in names
            else "Name it as the script does at its top level."
        )
    return f"the variable {name!r} changes nothing in the model. {hint}"


def _is_missing(error: ChildError) -> bool:
    return re.match("(ModuleNotFound|Import|FileNotFound|OS)Error", error.message) is not None


def _account(error: ChildError) -> str:
    remedy = _REMEDIES.get("missing" if _is_missing(error) else error.cause, "Repair the script.")
    if module := re.match(r"ModuleNotFoundError: No module named '(.+?)'", error.message):
        remedy = name_missing(module[1])
    lines = _OTHERS_FRAMES.sub("", error.log).strip().splitlines()[-_LOG_LINES:]
    log = "".join(f"\n  {line[:300]}" for line in lines)
    return (
        f"the model fails with its variables at their medians. {error.message.rstrip('.')}. "
        f"{remedy}{' Its output ended:' if log else ''}{log}"
    )
