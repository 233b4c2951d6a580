"""How many tasks to send in a batch, from how long they have been taking."""

import math

# A batch this long hides what Dask and the store cost. A task that takes longer goes singly.
BATCH_SECONDS = 1.0
# Batches are longer where that keeps them to so many a second, or in a study that has so many
# for each thread anyway; but short enough that one which takes twice as long is still no minute.
_BATCHES_PER_SECOND, _BATCHES_IN_A_STUDY, _LONGEST_SECONDS = 30, 50, 30.0
# About as many as a coordinator can handle, so that more would not end a study sooner.
_MOST_BATCHES_PER_SECOND = 100
# The most work that a lost worker may take with it.
MOST_SECONDS = 55.0
MOST_TASKS_PER_BATCH = 2048
BATCHES_PER_THREAD = 2
# A job that wants tasks `together` runs up to so many side by side, so that fewer may take as long.
_LANES = 8
# To learn whether they do, a batch is tried that would take this long if they did not.
_TRIAL_SECONDS = 120.0


class Pace:
    """What is known of one job's speed. It is quickest with at least `together` tasks a batch."""

    def __init__(self, together: int = 1) -> None:
        self._together, self._lanes = together, min(together, _LANES)
        # Seconds a task: in a batch that fills the lanes, and in the last batch.
        self._full = self._last = 0.0

    @property
    def known(self) -> bool:
        return self._last > 0

    def note(self, tasks: int, seconds: float) -> None:
        self._last = max(seconds / tasks, 1e-6)
        if self._lanes > 1 and (tasks < self._lanes or not self._full):
            # Emptier lanes only set bounds. Or each smaller batch would call for a smaller one.
            self._full = min(max(self._full, seconds / max(tasks, self._lanes), 1e-6), self._last)
        else:
            # A slower pace is believed at once, and a quicker one by degrees.
            before = self._full or BATCH_SECONDS
            self._full = max(self._last, math.sqrt(self._last * before))

    def size(self, count: int, left: int, threads: int) -> int:
        """For a run of `count` tasks, of which `left` have yet to be sent."""
        if not self.known:
            return 1
        seconds = max(
            threads / _BATCHES_PER_SECOND, count * self._full / threads / _BATCHES_IN_A_STUDY
        )
        timed = int(max(BATCH_SECONDS, min(seconds, _LONGEST_SECONDS)) / self._full)
        # Batches shrink toward the end, so that all workers finish together.
        least = min(int(threads / _MOST_BATCHES_PER_SECOND / self._full), count // threads)
        size = min(timed, max(left // (BATCHES_PER_THREAD * threads), least))
        one_vector = min(self._lanes, math.ceil(count / threads))
        size = max(size, one_vector, min(self._together, math.ceil(left / threads)))
        allowed = min(int(MOST_SECONDS / self._full), math.ceil(_TRIAL_SECONDS / self._last))
        if self._lanes < allowed < size:
            allowed -= allowed % self._lanes
        return max(1, min(size, allowed, MOST_TASKS_PER_BATCH))
