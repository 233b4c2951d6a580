"""Importing a user's script from nothing, as if in a new process."""

import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import suggest

_DISTRIBUTIONS = {"sklearn": "scikit-learn", "yaml": "pyyaml", "cv2": "opencv-python"}


class Parameters(dict[str, float]):
    def __missing__(self, name: str) -> float:
        hint = suggest(str(name), self) if self else "The study declares none."
        raise InputError(
            f"the model asks for the variable {name!r}, which is not under [sampling.variables]. "
            + hint
        )


@contextmanager
def imported(root: Path, script: str, function: str) -> Iterator[Callable[..., Any]]:
    """The script's function, with the script's folder as the working one."""
    with at_home(root, script):
        yield _function(root / script, function)


@contextmanager
def at_home(root: Path, script: str) -> Iterator[None]:
    """Work in the script's folder, and import from it.

    The script and its helpers are imported afresh each time, so that nothing that one analysis
    leaves in their globals can reach the next.
    """
    path = root / script
    search_path, modules = list(sys.path), set(sys.modules)
    sys.path[:0] = [str(path.parent), str(root)]
    try:
        with chdir(path.parent):
            try:
                yield
            finally:
                _forget(root, set(sys.modules) - modules)
    finally:
        sys.path[:] = search_path


def name_missing(module: str) -> str:
    """The remedy for a module that cannot be imported."""
    name = module.partition(".")[0]
    return (
        f"If {name} is a package, install it here and on the workers: `pip install "
        f"{_DISTRIBUTIONS.get(name, name)}`. If it is yours, keep it in or under the model's "
        "folder, or its parent."
    )


def driver_hint(path: Path) -> str:
    """The error for a script that builds nothing when it is run."""
    text = path.read_text(errors="replace")
    if path.suffix.lower() == ".tcl":
        procs = re.findall(r"^\s*proc\s+(\S+)\s+\{([^\n]*?)\}\s*\{", text, re.MULTILINE)
        calls = [" ".join([name, *(f"<{word}>" for word in a.split())]) for name, a in procs]
        head, driver = f"source {path.name}", "driver.tcl"
    else:
        defined = re.findall(r"^(?:def|class)\s+([^\W_]\w*)", text, re.MULTILINE)
        calls = [f"{name}(...)" for name in defined]
        head, driver = f"from {path.stem} import *", "driver.py"
    if not calls:
        return "it builds no model: it defines no element. Name the script that does."
    likely = [call for call in calls if re.match(r"\w*?(model|frame|run)", call, re.IGNORECASE)]
    return (
        f"it defines procedures, but builds no model when it is run. Put this in a {driver} "
        f"beside it, with the arguments filled in, and name that:\n  {head}\n  "
        + (likely or calls)[0]
    )


def _function(path: Path, name: str) -> Callable[..., Any]:
    module_name = path.stem if path.stem not in sys.modules else f"own_{path.stem}"
    # Making the script a package lets it import its neighbors with a leading dot, too.
    spec = importlib.util.spec_from_file_location(
        module_name, path, submodule_search_locations=[str(path.parent)]
    )
    if not (spec and spec.loader):
        raise InputError("Python cannot import this file. End its name with .py.")
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    found = getattr(module, name, None)
    if not callable(found):
        own = [key for key, item in vars(module).items() if _is_defined_in(item, module_name)]
        hint = suggest(name, own) if own else f"For a plain script, leave out `:{name}`."
        raise InputError(f"there is no function {name!r}. {hint}")
    return found


def _is_defined_in(item: object, module_name: str) -> bool:
    return callable(item) and getattr(item, "__module__", None) == module_name


def _forget(root: Path, names: set[str]) -> None:
    prefix = f"{root}{os.sep}"
    for name in [name for name in names if _place(sys.modules[name]).startswith(prefix)]:
        del sys.modules[name]
    for entry in list(sys.path_importer_cache):
        if not os.path.isabs(entry) or f"{entry}{os.sep}".startswith(prefix):  # noqa: PTH117
            del sys.path_importer_cache[entry]


def _place(module: object) -> str:
    attributes = getattr(module, "__dict__", {})
    place = attributes.get("__file__") or next(iter(attributes.get("__path__", ())), None)
    return os.path.realpath(place) if isinstance(place, str) else ""
