"""How tasks are batched: on a made-up clock, and then on real workers."""

import heapq
import logging
import math
from types import SimpleNamespace

import numpy as np
import pytest

from sidesway.storage.layout import Field, Layout
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime import on_worker
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.pace import Pace
from sidesway.workflows.runtime.plan import Plan


def play(count, threads, together, seconds):
    """The size of each batch and the study's length, if `n` tasks take `seconds(n)`."""
    pace, left, sizes, free = Pace(together), count, [], [(0.0, 0)] * threads
    while left:
        now, ended = heapq.heappop(free)
        if ended:
            pace.note(ended, seconds(ended))
        sizes.append(size := min(left, pace.size(count, left, threads)))
        heapq.heappush(free, (now + seconds(size), size))
        left -= size
    return np.array(sizes), max(free)[0]


def in_lanes(each):
    return lambda tasks: 8 * each * math.ceil(tasks / 8)


def test_a_thousand_fast_workers_send_few_batches_and_none_takes_a_minute():
    sizes, length = play(10_000_000, 1000, 64, in_lanes(0.05))
    assert np.average(sizes, weights=sizes) > 500 and sizes.max() * 0.05 <= 30
    assert length < 1.03 * 500
    assert np.sort(sizes[1000:])[1] >= 190  # Or the last would come faster than they are stored.


@pytest.mark.parametrize("count", [16, 220, 12_408])
def test_two_workers_show_progress_and_finish_together(count):
    sizes, length = play(count, 2, 64, in_lanes(0.05))
    assert sizes.max() * 0.05 < 7
    assert length < 1.04 * count * 0.05 / 2 + 1


@pytest.mark.parametrize(("together", "seconds"), [(1, 30), (1, 300), (64, 300)])
def test_slow_tasks_go_singly(together, seconds):
    assert play(5000, 1000, together, lambda tasks: seconds * tasks)[0].max() == 1


@pytest.mark.parametrize(("each", "usual"), [(3, 16), (6, 8), (10, 5)])
@pytest.mark.parametrize("shared", [0, 0.5, 1])
def test_slow_lanes_are_as_full_as_a_minute_allows(each, usual, shared):
    """`shared` is the part of the work that takes as long for one lane as for eight."""
    sizes, _ = play(1000, 2, 64, lambda n: shared * in_lanes(each)(n) + (1 - shared) * each * n)
    assert np.median(sizes) == usual


@pytest.mark.parametrize(("together", "expected"), [(1, 5), (2, 4)])
def test_a_batch_that_turns_out_slow_is_cut_short(monkeypatch, together, expected):
    ticks = []
    monkeypatch.setattr(on_worker, "time", SimpleNamespace(perf_counter=lambda: sum(ticks)))

    def job(rows):
        for (x,) in rows:
            ticks.append(10)
            yield {"y": [x] * int(x)}

    job.together, tasks = together, np.arange(12)
    packed, seconds = on_worker.work_through(job, {"y": np.zeros(2)}, tasks + 20, tasks[:, None])
    assert (packed.tasks.tolist(), seconds) == (list(range(20, 20 + expected)), 10 * expected)
    # Values that do not fit fail their own task.
    assert packed.values["y"][:4].tolist() == [[0, 0], [1, 0], [2, 2], [0, 0]]
    assert list(packed.failures) == list(range(23, 20 + expected))


def test_tasks_handed_back_are_run_and_compiling_is_told_once(tmp_path, two_workers, caplog):
    def allow(seconds):
        on_worker.MOST_SECONDS = seconds

    def job(rows):
        logging.getLogger("sidesway.compiling").info("Compiling", extra={"busy": True})
        return ({"y": 2 * x} for (x,) in rows)

    def execute(run):
        run.fill("cube", Layout(["i"], {"i": 40}, {"y": Field("y")}), job, lambda t: t[:, None])

    caplog.set_level("INFO", "sidesway")
    two_workers.run(allow, 0)
    try:
        where = Where(client=two_workers)
        cube = run_plan(Plan("ida", "", {}, {}), tmp_path, where, execute=execute).read("cube")
    finally:
        two_workers.run(allow, on_worker.MOST_SECONDS)
    assert cube["y"].values.tolist() == list(range(0, 80, 2))
    assert set(cube["attempts"].values) == {1}
    assert caplog.messages.count("Compiling") == 1
