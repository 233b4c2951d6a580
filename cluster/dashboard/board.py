"""What a running study tells the dashboard."""

import contextlib
import json
import re
import shlex
import threading
import time
from collections import Counter, deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from distributed import Client
from numpy.typing import ArrayLike

from sidesway.cluster.dashboard.routes import publish
from sidesway.cluster.dashboard.tally import Capacities, Grid, State
from sidesway.cluster.tls import tls_options

__all__ = ["Board", "State"]

_INTERVAL_SECONDS = 1.0
_LAST_WORD_SECONDS = 3.0
_MOST_FAILURES = 30


class Board:
    """A study's entry on the Sidesway page. A thread sends it to the scheduler once a second.

    `rows` is a label and a count, such as ("sample", 282), and `columns` a label and names, such
    as ("record", [...]). A cell is the (row, column) of one task.
    """

    def __init__(
        self,
        client: Client,
        title: str,
        store_url: str,
        rows: tuple[str, int],
        columns: tuple[str, Sequence[str]],
    ) -> None:
        self._client = client
        self._grid = Grid(rows[1], len(columns[1]))
        self._capacities = Capacities()
        self._failures: deque[dict[str, str]] = deque(maxlen=_MOST_FAILURES)
        self._causes: Counter[str] = Counter()
        self._store = re.sub(r"(?<=://)[^/]*@", "", str(store_url))
        self._heading = {
            "title": str(title),
            "store": self._store,
            "report": shlex.join(["sidesway", "report", self._store]),
            "retry": shlex.join(["sidesway", "retry", self._store, *_cluster_options(client)]),
            "rows": {"label": rows[0], "count": int(rows[1]), "tile": self._grid.tile[0]},
            "columns": {
                "label": columns[0],
                "names": [str(name) for name in columns[1][:: self._grid.tile[1]]],
                "tile": self._grid.tile[1],
            },
        }
        self._state = "running"
        self._started = self._timed_from = time.monotonic()
        self._ended_before = 0
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._sender = threading.Thread(target=self._keep_sending, daemon=True)
        self._sender.start()

    def restore(self, status: ArrayLike) -> None:
        """Take the store's status codes, at a resume."""
        with self._lock:
            self._grid.restore(status)
        self.time_afresh()

    def time_afresh(self) -> None:
        """Judge the time left by what ends from now on, such as after a wait for workers."""
        with self._lock:
            totals, self._timed_from = self._grid.totals(), time.monotonic()
            self._ended_before = totals["done"] + totals["failed"]

    def mark(self, cells: ArrayLike, state: State) -> None:
        with self._lock:
            self._grid.mark(cells, state)

    def add_capacities(self, sa: ArrayLike) -> None:
        """Add finished curves' collapse Sa in g; infinity or NaN where there was no collapse."""
        with self._lock:
            self._capacities.add(sa)

    def fail(self, cells: ArrayLike, task: str, cause: str, message: str, log: str = "") -> None:
        with self._lock:
            self._grid.mark(cells, State.FAILED)
            self._causes[cause] += np.size(cells) // 2 or 1
            self._failures.appendleft(
                {"task": task, "cause": cause, "message": message[:500], "log": log[-1500:]}
            )

    def close(self, state: str) -> None:
        """Send the last word: "finished", "cancelled" or "interrupted"."""
        with self._lock:
            self._state = state
            self._grid.stop()
        self._closed.set()
        self._sender.join(_LAST_WORD_SECONDS)

    def _keep_sending(self) -> None:
        self._send()
        while not self._closed.wait(_INTERVAL_SECONDS):
            self._send()
        self._send()

    def _send(self) -> None:
        with self._lock:
            entry = json.dumps(self._entry())
        # A study does not depend on its page, and notices a lost scheduler by itself.
        with contextlib.suppress(Exception):
            self._client.run_on_scheduler(publish, self._store, entry)

    def _entry(self) -> dict[str, Any]:
        totals = self._grid.totals()
        now = time.monotonic()
        ended = totals["done"] + totals["failed"] - self._ended_before
        left = totals["pending"] + totals["running"]
        return {
            **self._heading,
            **totals,
            "state": self._state,
            "elapsed": now - self._started,
            "seconds_left": left * (now - self._timed_from) / ended if ended > 0 else None,
            "map": self._grid.letters(),
            "fragility": self._capacities.curve(),
            "causes": self._causes.most_common(),
            "failures": list(self._failures),
        }


def _cluster_options(client: Client) -> list[str]:
    """How a later command reaches this cluster. One that the run started will be gone by then."""
    if client.cluster or not client.scheduler:
        return []
    return ["--scheduler", str(client.scheduler.address), *tls_options(client.security, "client")]
