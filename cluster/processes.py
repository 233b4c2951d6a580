"""How Sidesway starts Python processes."""

import atexit
import gc
import os
import sys
from functools import partial
from importlib import import_module
from types import ModuleType

_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
ONE_THREAD = dict.fromkeys(_THREAD_SETTINGS, "1")


def command(module: str) -> list[str]:
    """Run a module of ours, which unlike `multiprocessing` does not run the user's script again.

    -P keeps files in the working folder from hiding the libraries that they are named after.
    """
    return [sys.executable, "-P", "-m", module]


def environment(**settings: str) -> dict[str, str]:
    """This process's environment, with numerical libraries held to the one core of a process."""
    search_path = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    absolute = os.pathsep.join(os.path.realpath(entry) for entry in search_path if entry)
    return {**os.environ, **ONE_THREAD, "PYTHONPATH": absolute, **settings}


def start_quickly() -> None:
    """For a process that is Sidesway's own, before it imports its libraries.

    Python would spend a fifth of the start, and all of the exit, looking for garbage among them.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def defer_numpy_tools() -> None:
    """SciPy touches every name in NumPy, which would import its Fortran and test tools."""

    def real(module: str, name: str) -> object:
        return getattr(import_module(module), name)

    for name in ("f2py", "testing"):
        stand_in = ModuleType(f"numpy.{name}")
        vars(stand_in)["__getattr__"] = partial(real, stand_in.__name__)
        vars(import_module("numpy")).setdefault(name, stand_in)
