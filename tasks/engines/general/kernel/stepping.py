"""Stepping eight analyses through time, each at its own pace.

One pass is one Newton iteration of every lane. A lane whose last solution holds takes it, and
goes on to its next step in the same pass.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from sidesway.tasks.engines.fast.jit import entry, spliced
from sidesway.tasks.engines.fast.lanes import beyond, choose, fill_wide, maximum, minimum
from sidesway.tasks.engines.fast.pointers import reference
from sidesway.tasks.engines.general.kernel.arms import pull, swing
from sidesway.tasks.engines.general.kernel.layout import LANES, System, get, put, total
from sidesway.tasks.engines.general.kernel.newton import (
    MOST_SOLUTIONS,
    MOST_TRIES,
    renew_leans,
    settle,
    start_again,
)
from sidesway.tasks.engines.general.kernel.solver import correct, rebuild, refactor
from sidesway.tasks.engines.general.kernel.springs import commit, touch
from sidesway.tasks.engines.interface import Outcome

_STABLE, _COLLAPSE, _LOST = map(int, (Outcome.STABLE, Outcome.COLLAPSE, Outcome.LOST))
# P-Δ enters the matrix afresh only in a step that is slow to converge.
_WITH_OLD_LEANS = 3
# A step that took more solutions than this is solved once more, on a matrix summed afresh.
_EASY = 6
_WILD = 1e60


@intrinsic
def _number_at(typing: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = context.get_value_type(types.float64).as_pointer()
        return builder.load(builder.inttoptr(arguments[0], kind))

    return types.float64(types.int64), build


@entry
def run(arrays: System) -> None:
    """Go on until one of the running lanes has an outcome."""
    system = reference(arrays)
    running = 0
    for lane in range(LANES):
        running |= int(system.runs[lane].outcome == 0) << lane
    started = running
    while running and running == started:
        _measure(system, running)
        done = _converged(system, running, _misfit_leans(system))
        if system.arms.size:
            pull(system, done)
        _take(system, done)
        running, moving = _advance(system, running, done)
        if system.arms.size:
            swing(system, done)
        refactor(system)
        correct(system, done, moving)


@spliced
def _measure(system: System, running: int) -> None:
    """Find every row's strain, and the springs that have left their promises."""
    pool, rows, springs = system.pool, system.rows, system.springs
    for index in range(springs.size):
        put(springs[index].before, get(rows[index].strain))
    for index in range(rows.size):
        row = rows[index]
        put(row.strain, total(pool, system.tables.strains, index) + get(row.offset))
    for index in range(springs.size):
        spring, strain = springs[index], get(rows[index].strain)
        left = running & (beyond(strain, get(spring.high)) | beyond(get(spring.low), strain))
        lane = 0
        while left:
            if left & 1:
                touch(system, lane, index)
            left, lane = left >> 1, lane + 1


@spliced
def _misfit_leans(system: System) -> int:
    """The lanes in which a force beside the matrix is not what the last solution took it for."""
    head, rows, first = system.head[0], system.rows, system.springs.size
    rate, worst = get(head.rate), fill_wide(0.0)
    for index in range(system.leans.size):
        lean, row = system.leans[index], rows[first + index]
        axial, strain = rows[system.tables.axial_rows[index]], get(row.strain)
        tension = get(axial.slope) * get(axial.strain) + get(axial.intercept) + get(lean.tension)
        speed, lacking = (
            rate * strain - get(row.memory),
            tension * get(lean.factor) - get(row.slope),
        )
        extra = lacking * (strain + get(lean.beta) * speed) + get(lean.viscosity) * speed
        put(lean.extra, extra)
        worst = maximum(worst, maximum(extra - get(row.intercept), get(row.intercept) - extra))
    return beyond(worst, get(head.tolerance))


@spliced
def _converged(system: System, running: int, unsettled: int) -> int:
    done = 0
    for lane in range(LANES):
        run, bit = system.runs[lane], 1 << lane
        if not running & bit:
            continue
        was_shortened, run.shortened = run.shortened, 0
        settled = not run.touched or settle(system, lane, was_shortened)
        sound = not run.solved or abs(system.head[0].work[lane]) < _WILD
        if (
            settled
            and sound
            and not (unsettled & bit or was_shortened)
            and run.solved >= run.fewest
        ):
            if run.solved > _EASY and not run.rebuilt:
                rebuild(system, lane)
                run.rebuilt = 1
                continue
            done |= bit
            if run.touched:
                commit(system, lane)
        elif run.solved - run.relaxed > MOST_SOLUTIONS or not (sound or was_shortened):
            start_again(system, lane)
        elif unsettled & bit and run.solved >= _WITH_OLD_LEANS and not run.shortened:
            renew_leans(system, lane)
    return done


@spliced
def _take(system: System, done: int) -> None:
    """Move the memories of the lanes that are done on by a step, and find every force."""
    head, rows, tables, zero = system.head[0], system.rows, system.tables, fill_wide(0.0)
    rate, peak = get(head.rate), get(head.peak)
    for index in range(system.springs.size):
        spring, strain = system.springs[index], get(rows[index].strain)
        low, high = get(spring.low), get(spring.high)
        put(spring.low, choose(done, maximum(strain + get(spring.rise), low), low))
        put(spring.high, choose(done, minimum(strain + get(spring.fall), high), high))
        put(spring.converged, choose(done, strain, get(spring.converged)))
    for index in range(system.leans.size):
        lean = system.leans[index]
        extra, previous = get(lean.extra), get(lean.previous)
        # The next step starts from a straight line through the last two.
        put(rows[system.springs.size + index].intercept, choose(done, 2 * extra - previous, extra))
        put(lean.previous, choose(done, extra, previous))
    for index in range(tables.first_arm_row):
        row = rows[index]
        strain, memory = get(row.strain), get(row.memory)
        memory = choose(done, 2 * rate * strain - memory, memory)
        put(row.memory, memory)
        elastic = get(row.slope) * strain + get(row.intercept)
        put(row.force, elastic + get(row.damping) * (rate * strain - memory))
    for index in range(tables.first_drift_row, rows.size):
        drift = get(rows[index].strain)
        peak = maximum(peak, maximum(drift, zero - drift))
    put(head.peak, choose(done, peak, get(head.peak)))
    for index in range(system.movers.size):
        mover = system.movers[index]
        rated = rate * get(system.unknowns[tables.mover_unknowns[index]].displacement)
        position, velocity = get(mover.position_memory), get(mover.velocity_memory)
        velocity = choose(done, 2 * rate * (rated - position) - velocity, velocity)
        position = choose(done, 2 * rated - position, position)
        put(mover.position_memory, position)
        put(mover.velocity_memory, velocity)
        put(mover.velocity, rated - position)
        put(mover.acceleration, rate * (rated - position) - velocity)


@spliced
def _advance(system: System, running: int, done: int) -> tuple[int, int]:
    """The lanes that still run, and those of them that take the next correction."""
    head, moving = system.head[0], 0
    for lane in range(LANES):
        run, bit = system.runs[lane], 1 << lane
        if not running & bit:
            continue
        run.passes += 1
        if done & bit:
            run.steps += 1
            run.solved = run.tries = run.relaxed = run.rebuilt = 0
            if head.peak[lane] > run.limit:
                run.outcome = _COLLAPSE
            elif run.steps == run.length:
                run.outcome = _STABLE
        elif run.tries > MOST_TRIES:
            run.outcome = _LOST
        if run.outcome:
            running ^= bit
        elif not run.shortened:
            head.drive[lane] = run.scale * _number_at(run.ground + 8 * run.steps)
            run.solved, moving = run.solved + 1, moving | bit
    return running, moving
