"""Reading a user's own model: gather its files and try it once, so that mistakes show at once."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from sidesway.cluster.errors import ChildError
from sidesway.cluster.isolate import isolated
from sidesway.tasks.engines.own.check import Survey, rehearse, survey
from sidesway.tasks.engines.own.model import OwnModel, split_spec
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.text import read_bytes

_FEWEST_SECONDS = 20
_LOG_LINES = 15
# The model's own files are named by relative paths.
_OTHERS_FRAMES = re.compile(r'^  File "(/|<|\w:).*\n(    .*\n)*', re.MULTILINE)
_REMEDIES = {
    "timeout": "The function should only build the model and apply gravity. If that does take so "
    "long, raise task_timeout: this check allows a tenth of it.",
    "missing": "Keep helper modules and data in or under the model's folder, or its parent.",
}


def read_own_model(
    spec: str, base: Path | None, medians: Mapping[str, float], timeout: float
) -> OwnModel:
    name, function = split_spec(spec)
    path = locate(name, base)
    read_bytes(path)  # For its account of a file that is missing or unreadable.
    source = f"{path}:{function}"
    values = {variable: float(value) for variable, value in medians.items()}
    seconds = max(_FEWEST_SECONDS, timeout / 10)
    try:
        found = _survey(path.resolve(), function, values, seconds)
        isolated(partial(rehearse, found, values), timeout=seconds, expected=(InputError,))
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
    except ChildError as error:
        raise InputError(f"{source}: {_account(error)}") from None
    for doubt in found.doubts:
        warn(f"{source}: {doubt}")
    return found.model


def _survey(path: Path, function: str, values: Mapping[str, float], seconds: float) -> Survey:
    def within(folder: Path) -> Survey:
        call = partial(survey, folder, path.relative_to(folder).as_posix(), function, values)
        return isolated(call, timeout=seconds, expected=(InputError,))

    try:
        return within(path.parent)
    except ChildError as error:
        if not _is_missing(error):
            raise
        # The script may reach up, as in "../common".
        return within(path.parent.parent)


def _is_missing(error: ChildError) -> bool:
    return re.match("(ModuleNotFound|Import|FileNotFound|OS)Error", error.message) is not None


def _account(error: ChildError) -> str:
    remedy = _REMEDIES.get("missing" if _is_missing(error) else error.cause, "Repair the script.")
    lines = _OTHERS_FRAMES.sub("", error.log).strip().splitlines()[-_LOG_LINES:]
    log = "".join(f"\n  {line[:300]}" for line in lines)
    return (
        f"the model fails with its variables at their medians. {error.message.rstrip('.')}. "
        f"{remedy}{' Its output ended:' if log else ''}{log}"
    )
