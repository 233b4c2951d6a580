"""Stepping an analysis in each lane through time, each at its own pace.

One pass is one Newton iteration of every lane. A lane whose last solution holds takes it, and
goes on to its next step in the same pass.
"""

from sidesway.tasks.engines.fast.jit import Row, called, entry, inline
from sidesway.tasks.engines.fast.lanes import (
    beyond,
    choose,
    lowest_bit,
    maximum,
    minimum,
    number_at,
    short_loops,
)
from sidesway.tasks.engines.fast.pointers import reference
from sidesway.tasks.engines.general.kernel.arms import lever, swing
from sidesway.tasks.engines.general.kernel.demands import note_demands
from sidesway.tasks.engines.general.kernel.factor import refactor, require
from sidesway.tasks.engines.general.kernel.forces import load_unknowns, resist
from sidesway.tasks.engines.general.kernel.layout import FACTORING, FIXING, System
from sidesway.tasks.engines.general.kernel.members import take_members, try_members
from sidesway.tasks.engines.general.kernel.newton import (
    MOST_SOLUTIONS,
    MOST_TRIES,
    renew_leans,
    settle,
    start_again,
)
from sidesway.tasks.engines.general.kernel.solver import correct
from sidesway.tasks.engines.general.kernel.springs import commit, touch
from sidesway.tasks.engines.general.kernel.terms import gather, span
from sidesway.tasks.engines.general.kernel.vectors import LANES, fill, get, put, size_of
from sidesway.tasks.engines.interface import Outcome

_STABLE, _COLLAPSE, _LOST = map(int, (Outcome.STABLE, Outcome.COLLAPSE, Outcome.LOST))
# P-Δ enters the matrix afresh only in a step that is slow to converge.
_WITH_OLD_LEANS = 3
# A step that took more solutions than this is solved once more, on a matrix summed afresh.
_EASY = 6
_WILD = 1e60


@entry
def run(arrays: System) -> None:
    """Go on until one of the running lanes has an outcome, or one that pauses has taken a step."""
    short_loops()
    system = reference(arrays)
    head, running, pausing = system.head[0], 0, 0
    for lane in range(LANES):
        running |= int(system.runs[lane].outcome == 0) << lane
        pausing |= system.runs[lane].pause << lane
    started, done = running, 0
    while running and running == started and not done & pausing:
        _measure(system, running)
        unsettled, cut = try_members(system, running) if system.calls.size else (0, 0)
        done, shaking = _converged(system, running, _misfit_leans(system), unsettled, cut)
        note_demands(system, done, shaking)
        running, moving = _advance(system, running, done)
        _take(system, done)
        load_unknowns(system, done)
        if system.arms.size:
            swing(system, done)
        if system.calls.size:
            take_members(system, done)
        resist(system, done)
        if system.arms.size:
            lever(system, done)
        put(head.rate, get(head.next_rate))
        refactor(system)
        correct(system, moving)


@inline
def _strain(system: System, index: int) -> None:
    row = system.rows[index]
    put(row.strain, gather(system.pool, span(system.tables.strains, index), get(row.offset)))


@called
def _measure(system: System, running: int) -> None:
    """Find the strains of all but the plain rows, and the springs that have left their promises."""
    short_loops()
    rows, springs, tables = system.rows, system.springs, system.tables
    for index in range(springs.size):
        spring = springs[index]
        put(spring.before, get(rows[index].strain))
        _strain(system, index)
        strain = get(rows[index].strain)
        left = running & (beyond(strain, get(spring.high)) | beyond(get(spring.low), strain))
        while left:
            touch(system, lowest_bit(left), index)
            left &= left - 1
    for index in range(springs.size, tables.first_plain_row):
        _strain(system, index)
    for index in range(tables.first_arm_row, rows.size):
        _strain(system, index)


@called
def _misfit_leans(system: System) -> int:
    """The lanes in which a force beside the matrix is not what the last solution took it for."""
    short_loops()
    head, rows, first = system.head[0], system.rows, system.springs.size
    rate, worst = get(head.rate), fill(0.0)
    for index in range(system.leans.size):
        lean, row, at = system.leans[index], rows[first + index], system.tables.axial_rows[index]
        if at >= system.tables.first_plain_row:
            _strain(system, at)
        axial, strain = rows[at], get(row.strain)
        tension = get(axial.slope) * get(axial.strain) + get(axial.intercept) + get(lean.tension)
        speed = rate * strain - get(row.memory)
        lacking = tension * get(lean.factor) - get(row.slope)
        extra = lacking * (strain + get(lean.beta) * speed) + get(lean.viscosity) * speed
        put(lean.extra, extra)
        worst = maximum(worst, size_of(extra - get(row.intercept)))
    return beyond(worst, get(head.tolerance))


@called
def _converged(
    system: System, running: int, unsettled: int, loose: int, cut: int
) -> tuple[int, int]:
    """The lanes whose solution holds, and those of them whose record has not ended.

    Leans are `unsettled` in some. Members are `loose` in some, or have `cut` the correction back.
    """
    short_loops()
    done = shaking = 0
    for lane in range(LANES):
        run, bit = system.runs[lane], 1 << lane
        if not running & bit:
            continue
        if cut & bit:
            run.shortened, run.share = 1, 1.0
            continue
        was_shortened, run.shortened = run.shortened, 0
        settled = not run.touched or settle(system, lane, was_shortened)
        sound = not run.solved or abs(system.head[0].work[lane]) < _WILD
        if (
            settled
            and sound
            and not ((unsettled | loose) & bit or was_shortened)
            and run.solved >= run.fewest
        ):
            if run.solved > _EASY and not run.rebuilt:
                require(system, lane, FACTORING)
                run.rebuilt = 1
                continue
            done, shaking = done | bit, shaking | int(run.steps < run.length) << lane
            if run.touched:
                commit(system, lane)
        elif run.solved - run.relaxed > MOST_SOLUTIONS or not (sound or was_shortened):
            start_again(system, lane)
        elif unsettled & bit and run.solved >= _WITH_OLD_LEANS and not run.shortened:
            renew_leans(system, lane)
    return done, shaking


@called
def _take(system: System, done: int) -> None:
    """Move the springs and leans of the lanes that are done on by a step."""
    short_loops()
    rows, springs = system.rows, system.springs
    for index in range(springs.size):
        spring, strain = springs[index], get(rows[index].strain)
        low, high = get(spring.low), get(spring.high)
        put(spring.low, choose(done, maximum(strain + get(spring.rise), low), low))
        put(spring.high, choose(done, minimum(strain + get(spring.fall), high), high))
        put(spring.converged, choose(done, strain, get(spring.converged)))
    for index in range(system.leans.size):
        lean = system.leans[index]
        extra, previous = get(lean.extra), get(lean.previous)
        # The next step starts from a straight line through the last two.
        put(rows[springs.size + index].intercept, choose(done, 2 * extra - previous, extra))
        put(lean.previous, choose(done, extra, previous))


@called
def _advance(system: System, running: int, done: int) -> tuple[int, int]:
    """The lanes that still run, and those of them that take the next correction."""
    short_loops()
    head, moving = system.head[0], 0
    for lane in range(LANES):
        run, bit = system.runs[lane], 1 << lane
        if not running & bit:
            continue
        run.passes += 1
        if done & bit:
            _count_step(run, head.peak[lane])
        elif run.tries > MOST_TRIES:
            run.outcome = _LOST if run.steps < run.length else _STABLE
        if run.outcome:
            running ^= bit
        elif not run.shortened:
            if not run.solved:
                _drive(system, lane)
            run.solved, moving = run.solved + 1, moving | bit
    return running, moving


@inline
def _count_step(run: Row, peak: float) -> None:
    run.steps += 1
    run.solved = run.tries = run.relaxed = run.rebuilt = 0
    if run.steps <= run.length:
        run.peak = peak
    if peak > run.limit:
        run.outcome = _COLLAPSE if run.steps <= run.length else _STABLE
    elif run.steps == run.length + run.tail:
        run.outcome, run.rested = _STABLE, 1


@inline
def _drive(system: System, lane: int) -> None:
    """Set the ground's acceleration for a lane's next step. `rest` says what follows a record."""
    run, head, past = (
        system.runs[lane],
        system.head[0],
        system.runs[lane].steps - system.runs[lane].length,
    )
    for direction in range(system.grounds.size):
        ground = system.grounds[direction]
        if past >= 0:
            ground.drive[lane] *= 0.0 if past else run.recoil
        elif run.ground[direction]:
            ground.drive[lane] = run.scale * number_at(run.ground[direction] + 8 * run.steps)
    if past >= 0:
        head.weight[lane] = number_at(run.weights + 8 * past)
    if past == 0:
        head.next_rate[lane] = run.tail_rate
        require(system, lane, FIXING)
