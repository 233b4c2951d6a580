"""The arms of joints that turn through large angles.

OpenSees points each arm anew at the start of a step. The rows' weights here follow only once an
arm has turned some way. Until then the difference moves its end by a little more, and gives the
forces there a little more moment, both carried over from the last step.
"""

from sidesway.tasks.engines.fast.jit import called, inline
from sidesway.tasks.engines.fast.lanes import beyond, choose
from sidesway.tasks.engines.general.kernel.layout import LANES, System, get, put, total
from sidesway.tasks.engines.general.kernel.solver import stiffen

# Radians.
_FARTHEST = 0.04


@called
def pull(system: System, done: int) -> None:
    """Find the forces on the arms' ends, in the solution just made.

    They must be in equilibrium, or a stiff member would make much of a small misfit.
    """
    pool, tables, head = system.pool, system.tables, system.head[0]
    rate, drive = get(head.rate), get(head.drive)
    for index in range(tables.swung_rows.size):
        row = system.rows[tables.swung_rows[index]]
        strain = get(row.strain)
        viscous = get(row.damping) * (rate * strain - get(row.memory))
        put(row.force, get(row.slope) * strain + get(row.intercept) + viscous)
    for index in range(system.movers.size):
        mover = system.movers[index]
        moved = get(system.unknowns[tables.mover_unknowns[index]].displacement)
        velocity = rate * moved - get(mover.position_memory)
        put(mover.acceleration, rate * velocity - get(mover.velocity_memory))
    for index in range(system.ends.size):
        end = system.ends[index]
        applied = get(end.load) + get(end.shaking) * drive - total(pool, tables.inertia, index)
        put(end.applied, choose(done, applied, get(end.applied)))
        put(end.carried, choose(done, total(pool, tables.carried, index), get(end.carried)))


@called
def swing(system: System, done: int) -> None:
    """Turn the arms of the lanes that are done, and add what that brings to the rows' forces."""
    pool, rows, tables = system.pool, system.rows, system.tables
    for index in range(system.arms.size):
        arm, row = system.arms[index], rows[tables.first_arm_row + index]
        along_x, along_y = system.ends[2 * index], system.ends[2 * index + 1]
        turn, x, y = get(row.strain), get(arm.x), get(arm.y)
        step = turn - get(arm.turn)
        x, y = choose(done, x - step * y, x), choose(done, y + step * x, y)
        put(arm.x, x)
        put(arm.y, y)
        put(arm.turn, choose(done, turn, get(arm.turn)))
        off_x, off_y = x - get(arm.base_x), y - get(arm.base_y)
        far = done & beyond(off_x * off_x + off_y * off_y, _FARTHEST**2 * (x * x + y * y))
        if far:
            _follow(system, far, index)
            off_x, off_y = x - get(arm.base_x), y - get(arm.base_y)
        moved_x, moved_y = x - get(arm.rest_x), y - get(arm.rest_y)
        moment = get(along_x.applied) * moved_y - get(along_y.applied) * moved_x
        put(row.force, moment + get(along_y.carried) * off_x - get(along_x.carried) * off_y)
        # The next step is taken to turn it as far as the last did.
        swing_x = moved_x + turn * get(arm.base_y) - step * off_y
        swing_y = moved_y - turn * get(arm.base_x) + step * off_x
        put(along_x.swing, choose(done, swing_x, get(along_x.swing)))
        put(along_y.swing, choose(done, swing_y, get(along_y.swing)))
    rate = get(system.head[0].rate)
    for index in range(tables.swung_rows.size):
        row, offset = rows[tables.swung_rows[index]], total(pool, tables.offsets, index)
        stiffness = get(row.slope) + rate * get(row.damping)
        put(row.force, get(row.force) + stiffness * (offset - get(row.offset)))
        put(row.offset, offset)


@called
def _follow(system: System, lanes: int, index: int) -> None:
    """Bring the weights, and the matrix, to where an arm now points."""
    arm = system.arms[index]
    for lane in range(LANES):
        if lanes >> lane & 1:
            turn = arm.turn[lane]
            _reweigh(system, lane, 2 * index, arm.base_y[lane] - arm.y[lane], turn)
            _reweigh(system, lane, 2 * index + 1, arm.x[lane] - arm.base_x[lane], turn)
            arm.base_x[lane], arm.base_y[lane] = arm.x[lane], arm.y[lane]


@inline
def _reweigh(system: System, lane: int, end: int, lever: float, turn: float) -> None:
    pool, reaches, rate = system.pool, system.tables.reaches, system.head[0].rate[lane]
    for at in range(system.tables.reach_starts[end], system.tables.reach_starts[end + 1], 3):
        row, change = system.rows[reaches[at]], lever * pool[reaches[at + 1] + lane]
        stiffness = row.slope[lane] + rate * row.damping[lane]
        stiffen(system, lane, reaches[at], -stiffness)
        pool[reaches[at + 2] + lane] += change
        stiffen(system, lane, reaches[at], stiffness)
        row.offset[lane] -= change * turn
