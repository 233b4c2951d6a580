"""One writer at a time.

The writer keeps changing a note in the store. A note that has stopped changing, or whose process
is known to be gone, is a dead run's and may be taken over. No two clocks are ever compared.
"""

import os
import socket
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from sidesway.storage.errors import StoreError, StoreUnavailableError
from sidesway.storage.tree import Document, Tree

BEAT_SECONDS = 1.0
LEASE_SECONDS = 20.0
# Of two runs that claim at once, the one whose note is there after this long goes on.
_SETTLE_SECONDS = 0.15

# Notes that were watched for a whole lease, so that a reader need wait for each only once.
_lapsed: set[tuple[object, object]] = set()


class Claim:
    """The right to write. The `progress` that the holder sets goes out with each beat."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._holder = {
            "token": uuid.uuid4().hex,
            "host": socket.gethostname(),
            "namespace": _namespace(),
            "pid": os.getpid(),
            "born": psutil.Process().create_time(),
        }
        self.progress: dict[str, Any] = {}
        self.canceled = False
        self._released = threading.Event()
        self._beating = threading.Thread(target=self._keep_beating, daemon=True)

    def acquire(self) -> None:
        other = self._tree.note("claim")
        if is_live(self._tree, other, watch=True):
            raise StoreError(self._taken(other))
        try:
            self._beat("running")
        except StoreUnavailableError as error:
            raise StoreError(str(error).partition(" What was")[0] + " Choose another.") from None
        time.sleep(_SETTLE_SECONDS)
        self.check()
        self._beating.start()

    def check(self) -> None:
        """Refuse to go on if another run has taken over. Called before each write."""
        note = self._tree.note("claim")
        if note and note.get("token") != self._holder["token"]:
            raise StoreError(self._taken(note))

    def release(self, state: str) -> None:
        self._released.set()
        self._beating.join(LEASE_SECONDS)
        with suppress(StoreError, StoreUnavailableError):
            self.check()
            self._beat(state)

    def _keep_beating(self) -> None:
        while not self._released.wait(BEAT_SECONDS):
            # The run itself meets the same trouble at its next write, and reports it.
            with suppress(StoreError, StoreUnavailableError, RuntimeError):
                self.check()
                self._beat("running")
                self.canceled = self._tree.note("cancel").get("token") == self._holder["token"]

    def _beat(self, state: str) -> None:
        note = self._holder | self.progress | {"state": state, "time": time.time()}
        self._tree.set_note("claim", note)

    def _taken(self, note: Document) -> str:
        return (
            f"{self._tree.location}: in use by another run (process {note.get('pid')} on "
            f"{note.get('host')}). Wait for it, or stop it with `sidesway cancel`."
        )


def is_live(tree: Tree, note: Document, *, watch: bool) -> bool:
    """Whether the run that wrote `note` is going. It takes a beat to see, or a lease if it is not.

    Without `watch`, a recent note from a live process of this machine is taken at its word.
    """
    mark = (note.get("token"), note.get("time"))
    if note.get("state") != "running" or (not watch and mark in _lapsed):
        return False
    if (note.get("host"), note.get("namespace")) == (socket.gethostname(), _namespace()):
        if _is_gone(note):
            return False
        if not watch and 0 <= time.time() - note.get("time", 0) < LEASE_SECONDS:
            return True
    deadline = time.monotonic() + LEASE_SECONDS
    while time.monotonic() < deadline:
        if (latest := tree.note("claim")) != note:
            return latest.get("state") == "running"
        time.sleep(BEAT_SECONDS / 5)
    _lapsed.add(mark)
    return False


def cancel(tree: Tree) -> bool:
    """Ask the live run to stop and wait until it has. False if there was none."""
    note = tree.note("claim")
    if not is_live(tree, note, watch=True):
        return False
    tree.set_note("cancel", {"token": note.get("token")})
    while (latest := tree.note("claim")).get("token") == note.get("token"):
        if not is_live(tree, latest, watch=True):
            break
    return True


def _namespace() -> str:
    """Containers may share a host name, and still not see each other's processes."""
    try:
        return str(Path("/proc/self/ns/pid").readlink())
    except OSError:
        return ""


def _is_gone(note: Document) -> bool:
    try:
        process = psutil.Process(note["pid"])
        # A process that is younger than the note says has only inherited the number.
        return process.status() == psutil.STATUS_ZOMBIE or process.create_time() > note["born"] + 2
    except psutil.AccessDenied:
        return False
    except (psutil.Error, KeyError, TypeError, ValueError):
        return True
