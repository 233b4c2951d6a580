"""The arms of joints that turn through large angles.

OpenSees points each arm anew at the start of a step. The rows' weights here follow only once an
arm has turned some way. Until then the difference moves its end by a little more, and gives the
forces there a little more moment, both carried over from the last step.
"""

from sidesway.tasks.engines.fast.jit import called, inline
from sidesway.tasks.engines.fast.lanes import beyond, choose, short_loops
from sidesway.tasks.engines.general.kernel.factor import require
from sidesway.tasks.engines.general.kernel.layout import FIXING, System
from sidesway.tasks.engines.general.kernel.terms import gather, span
from sidesway.tasks.engines.general.kernel.vectors import LANES, fill, get, load, put

# Radians.
_FARTHEST = 0.04


@called
def swing(system: System, done: int) -> None:
    """Turn the arms of the lanes that are done, before the rows' forces are found."""
    short_loops()
    arms, ends, rows, first = system.arms, system.ends, system.rows, system.tables.first_arm_row
    drive, zero = get(system.grounds[0].acceleration), fill(0.0)
    for index in range(arms.size):
        arm, along_x, along_y = arms[index], ends[2 * index], ends[2 * index + 1]
        turn = choose(done, get(rows[first + index].strain), get(arm.turn))
        step, x, y = turn - get(arm.turn), get(arm.x), get(arm.y)
        x, y = x - step * y, y + step * x
        put(arm.x, x)
        put(arm.y, y)
        put(arm.turn, turn)
        off_x, off_y = x - get(arm.base_x), y - get(arm.base_y)
        far = done & beyond(off_x * off_x + off_y * off_y, _FARTHEST**2 * (x * x + y * y))
        if far:
            _follow(system, far, index)
            off_x, off_y = x - get(arm.base_x), y - get(arm.base_y)
        # The next step is taken to turn it as far as the last did.
        swing_x = x - get(arm.rest_x) + turn * get(arm.base_y) - step * off_y
        swing_y = y - get(arm.rest_y) - turn * get(arm.base_x) + step * off_x
        for end, moved in ((along_x, swing_x), (along_y, swing_y)):
            put(end.swing, choose(done, moved, get(end.swing)))
            put(end.carried, zero)
            put(end.applied, get(end.load) + get(end.shaking) * drive)


@called
def lever(system: System, done: int) -> None:
    """Add the moments of the forces on the arms' ends, as they were in the step that is done.

    They must be in equilibrium, or a stiff member would make much of a small misfit.
    """
    short_loops()
    pool, arms, ends, tables = system.pool, system.arms, system.ends, system.tables
    masses, movers, unknowns = tables.end_masses, system.movers, system.unknowns
    for at in range(0, masses.size, 3):
        end, mover = ends[masses[at]], movers[masses[at + 1]]
        put(end.applied, get(end.applied) - load(pool, masses[at + 2]) * get(mover.acceleration))
    for index in range(arms.size):
        arm, along_x, along_y = arms[index], ends[2 * index], ends[2 * index + 1]
        x, y, unknown = get(arm.x), get(arm.y), unknowns[tables.arm_unknowns[index]]
        moment = get(along_x.applied) * (y - get(arm.rest_y))
        moment -= get(along_y.applied) * (x - get(arm.rest_x))
        moment += get(along_y.carried) * (x - get(arm.base_x))
        moment -= get(along_x.carried) * (y - get(arm.base_y))
        moment = choose(done, moment, get(arm.moment))
        put(arm.moment, moment)
        put(unknown.change, get(unknown.change) - moment)
    for index in range(tables.first_story_row, system.rows.size):
        put(system.rows[index].offset, gather(pool, span(tables.swings, index), fill(0.0)))


@called
def _follow(system: System, lanes: int, index: int) -> None:
    """Bring the weights, and the matrix, to where an arm now points."""
    short_loops()
    arm = system.arms[index]
    for lane in range(LANES):
        if lanes >> lane & 1:
            turn = arm.turn[lane]
            _reweigh(system, lane, 2 * index, arm.base_y[lane] - arm.y[lane], turn)
            _reweigh(system, lane, 2 * index + 1, arm.x[lane] - arm.base_x[lane], turn)
            arm.base_x[lane], arm.base_y[lane] = arm.x[lane], arm.y[lane]
            require(system, lane, FIXING)


@inline
def _reweigh(system: System, lane: int, end: int, further: float, turn: float) -> None:
    pool, reaches = system.pool, system.tables.reaches
    for at in range(system.tables.reach_starts[end], system.tables.reach_starts[end + 1], 3):
        change = further * pool[reaches[at + 1] + lane]
        pool[reaches[at + 2] + lane] += change
        system.rows[reaches[at]].offset[lane] -= change * turn
