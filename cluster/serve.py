"""The program that a child process runs: take a call, make it, send back what happened."""

import contextlib
import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import tempfile
import traceback
from collections.abc import Callable
from typing import IO, Any

from sidesway.cluster.processes import start_quickly

_PR_SET_PDEATHSIG = 1


def main() -> None:
    _die_with_parent()
    start_quickly()
    requests, replies = _take_pipes()
    # In Python 3.14 the C stack would follow, and crowd the model's last words out of the log.
    faulthandler.enable(**({"c_stack": False} if sys.version_info >= (3, 14) else {}))
    while True:
        try:
            call, folder, timeout, expected = pickle.load(requests)
        except EOFError:
            return
        _send(replies, ("started", None))
        # This watchdog needs no GIL. It logs where the call is stuck, and ends an orphan.
        faulthandler.dump_traceback_later(timeout, exit=True)
        os.chdir(folder)
        reply = _attempt(call, expected)
        os.chdir(tempfile.gettempdir())
        faulthandler.cancel_dump_traceback_later()
        _send(replies, reply)


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the conversation off the standard streams, which now belong to the code being run."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def _attempt(call: Callable[[], Any], expected: tuple[type[Exception], ...]) -> tuple[str, Any]:
    try:
        return "returned", (call(), None)
    except expected as error:
        return "returned", (None, error)
    except BaseException as error:
        with contextlib.suppress(OSError, ValueError):  # The call may have closed the stream.
            _print_traceback(error)
        if isinstance(error, SystemExit):
            return "exit", f"The model called exit({error.code!r:.200})."
        cause = "memory" if isinstance(error, MemoryError) else "error"
        return cause, f"{type(error).__name__}: {error}"[:1000].removesuffix(": ")


def _print_traceback(error: BaseException) -> None:
    """Start at the first frame in the scratch folder, if any: the ones above it are ours."""
    report = traceback.TracebackException.from_exception(error)
    scratch = os.path.realpath(tempfile.gettempdir())
    theirs = [i for i, frame in enumerate(report.stack) if frame.filename.startswith(scratch)]
    del report.stack[: theirs[0] if theirs else 0]
    sys.stderr.writelines(report.format())


def _send(replies: IO[bytes], reply: tuple[str, Any]) -> None:
    replies.write(pickle.dumps(reply))
    replies.flush()


if __name__ == "__main__":
    main()
