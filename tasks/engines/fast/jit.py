"""Compiling the kernel, and keeping the result."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from llvmlite import binding
from platformdirs import user_cache_path

# One element of a structured array, whose fields Numba reads and writes as attributes.
Row = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])
_HERE = Path(__file__).parent

# The kernel allocates nothing, so it can do without reference counts, which would cost more than
# its arithmetic. Division by zero gives infinity, which the equilibrium check then catches.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inline(function: _Function) -> _Function:
    """Compile a function into each of its callers."""
    jit = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(_Function, jit(function))


def spliced(function: _Function) -> _Function:
    """Like `inline`, for a function that calls much of the kernel.

    Numba optimizes every function along with all that it calls. This one is merged into its caller
    before that, which saves compiling the kernel once more.
    """
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))


def called(function: _Function) -> _Function:
    """Compile a function once, for the kernel to call."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def rule(function: _Function) -> _Function:
    """Compile a material's rule, for the kernel to call by its address."""
    return cast(_Function, numba.njit(**_OPTIONS)(function))


def entry(function: _Function) -> _Function:
    """Compile a function for Python to call."""
    return cast(_Function, numba.njit(nogil=True, **_OPTIONS)(function))


def compile_cached(function: Any, *examples: object) -> None:
    """Load an entry's machine code for such arguments, or compile it while other processes wait."""
    if function.overloads:
        return
    signature = tuple(map(numba.typeof, examples))
    try:
        folder = cache_folder(Path(function.py_func.__code__.co_filename).parent)
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / "lock")
        lock.acquire()
    except (OSError, NotImplementedError):
        # A home folder that cannot be written or locked costs time, and nothing else.
        function.compile(signature)
        return
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        function.enable_caching()
        try:
            function.compile(signature)
        except Exception:
            # A cache cut short by a crash or a full disk fails in many ways. Start it afresh.
            for file in folder.glob("*/*.nb[ic]"):
                file.unlink()
            if signature not in function.signatures:
                function.compile(signature)
    finally:
        numba.config.CACHE_DIR = usual
        lock.release()


def cache_folder(package: Path = _HERE) -> Path:
    """A folder for this source, the package's, this compiler and this processor alone.

    Numba's own check would miss a change in any file but the entry's.
    """
    source = [path.read_bytes() for path in sorted({*_HERE.glob("*.py"), *package.glob("*.py")})]
    processor = (
        binding.get_process_triple(),
        numba.config.CPU_NAME or binding.get_host_cpu_name(),
        numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten(),
    )
    key = hashlib.sha256(repr((source, processor, numba.__version__, sys.version)).encode())
    return Path(numba.config.CACHE_DIR or user_cache_path("sidesway")) / key.hexdigest()[:24]
