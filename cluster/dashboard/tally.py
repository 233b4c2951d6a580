"""A study's progress, boiled down to a size that does not grow with the study."""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_MOST_ROWS, _MOST_COLUMNS = 400, 100
_SA = np.geomspace(1e-3, 1e2, 1001)  # g, in steps of 1.2%


class State(IntEnum):
    """The first three are the store's status codes."""

    PENDING = 0
    DONE = 1
    FAILED = 2
    RUNNING = 3


class Grid:
    """The state of every task, and the counts in each tile of the map."""

    def __init__(self, rows: int, columns: int) -> None:
        self._states = np.zeros((rows, columns), np.int8)
        self.tile = (-(-rows // _MOST_ROWS) or 1, -(-columns // _MOST_COLUMNS) or 1)
        self._recount()

    def restore(self, states: ArrayLike) -> None:
        self._states[:] = np.reshape(states, self._states.shape)
        self._recount()

    def mark(self, cells: ArrayLike, state: State) -> None:
        """`cells` are distinct pairs of a row and a column."""
        rows, columns = np.asarray(cells, np.intp).reshape(-1, 2).T
        _, across, kinds = self._counts.shape
        tiles = (rows // self.tile[0] * across + columns // self.tile[1]) * kinds
        counts, one = self._counts.reshape(-1), np.int32(1)
        np.subtract.at(counts, tiles + self._states[rows, columns], one)
        np.add.at(counts, tiles + int(state), one)
        self._states[rows, columns] = state

    def stop(self) -> None:
        self.restore(np.where(self._states == State.RUNNING, State.PENDING, self._states))

    def totals(self) -> dict[str, int]:
        return {state.name.lower(): int(self._counts[..., state].sum()) for state in State}

    def letters(self) -> list[str]:
        """A letter a tile: Failed, Running, Done, Some done or Pending, the first that fits."""
        has = {state: self._counts[..., state] > 0 for state in State}
        rules = [has[State.FAILED], has[State.RUNNING], ~has[State.PENDING], has[State.DONE]]
        return ["".join(row) for row in np.select(rules, list("FRDS"), "P").tolist()]

    def _recount(self) -> None:
        counts = (self._states[..., None] == np.arange(len(State))).astype(np.int32)
        for axis, step in enumerate(self.tile):
            counts = np.add.reduceat(counts, np.arange(0, counts.shape[axis], step), axis)
        self._counts = np.ascontiguousarray(counts, np.int32)


class Capacities:
    """A histogram of collapse capacities. A curve that never collapsed counts as standing."""

    def __init__(self) -> None:
        self._counts = np.zeros(len(_SA) + 1, np.int64)

    def add(self, values: ArrayLike) -> None:
        # NaN and infinity sort past the last intensity.
        np.add.at(self._counts, np.searchsorted(_SA, np.ravel(values)), 1)

    def curve(self) -> dict[str, Any] | None:
        """The steps of the share that has collapsed, against Sa."""
        total = int(self._counts.sum())
        if not total:
            return None
        steps = np.flatnonzero(self._counts[:-1])
        shares = np.cumsum(self._counts)[steps] / total
        return {
            "count": total,
            "standing": int(self._counts[-1]),
            "sa": _SA[steps].round(5).tolist(),
            "share": shares.round(5).tolist(),
        }
