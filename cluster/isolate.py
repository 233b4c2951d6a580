"""Calls that may crash, hang or leak, made in recycled child processes. Imports no Dask."""

import atexit
import os
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from sidesway.cluster.child import Child, Limits
from sidesway.cluster.memory import child_limit

_MOST_CALLS = 200
_Result = TypeVar("_Result")

_idle: list[Child] = []
_lock = threading.Lock()


def isolated(
    call: Callable[[], _Result], *, timeout: float, expected: tuple[type[Exception], ...] = ()
) -> _Result:
    """Make a picklable call in a child process, in an empty folder that is then removed.

    The `expected` exceptions are raised again here. Any other ending raises `ChildError`.
    """
    limits = Limits(timeout, child_limit())
    child = _take()
    with tempfile.TemporaryDirectory(prefix="sidesway-", ignore_cleanup_errors=True) as folder:
        try:
            result, error = child.call(call, Path(folder).resolve(), limits, expected)
        except BaseException:
            child.close()
            raise
    # Retiring early keeps a slow leak from failing whichever call happens to come last.
    if child.calls >= _MOST_CALLS or child.memory > min(limits.memory / 4, 500e6):
        child.close()
    else:
        with _lock:
            _idle.append(child)
    if error:
        raise error
    return result


@atexit.register
def close_children() -> None:
    """End the children that are waiting for work."""
    with _lock:
        while _idle:
            _idle.pop().close()


def _take() -> Child:
    with _lock:
        while _idle:
            if (child := _idle.pop()).alive:
                return child
            child.close()
    return Child()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
