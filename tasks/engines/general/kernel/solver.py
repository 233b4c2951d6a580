"""The sparse factor L D Lᵀ, and a correction from it, in all lanes at once."""

from sidesway.tasks.engines.fast.jit import called, inline
from sidesway.tasks.engines.fast.lanes import beyond, choose, fill_wide, maximum
from sidesway.tasks.engines.general.kernel.layout import System, get, put, total


@called
def stiffen(system: System, lane: int, row: int, change: float) -> None:
    """Add to one row's stiffness in one lane's matrix."""
    pool, tables = system.pool, system.tables
    updates = tables.updates
    for at in range(tables.update_starts[row], tables.update_starts[row + 1], 3):
        weight = pool[updates[at + 1] + lane] * pool[updates[at + 2] + lane]
        pool[updates[at] + lane] += change * weight
    system.stale[tables.first_columns[row]] = 1


@called
def rebuild(system: System, lane: int) -> None:
    """Sum a lane's matrix afresh, since adding and taking out wild stiffnesses leaves rounding."""
    rate = system.head[0].rate[lane]
    for entry in range(system.matrix.size):
        system.matrix[entry].value[lane] = system.inertial[entry].value[lane]
    for index in range(system.tables.first_arm_row):
        row = system.rows[index]
        stiffen(system, lane, index, row.slope[lane] + rate * row.damping[lane])


@inline
def refactor(system: System) -> None:
    """Work out again the columns that a change has reached.

    A lane whose matrix is as it was gets the same bits again, so it cannot tell that others ran.
    """
    pool, tables, stale = system.pool, system.tables, system.stale
    matrix, lower, upper, zero = system.matrix, system.lower, system.upper, fill_wide(0.0)
    for column in range(system.unknowns.size):
        if not stale[column]:
            continue
        stale[column], stale[tables.parents[column]] = 0, 1
        first = tables.columns[column]
        pivot = get(matrix[first].value) - total(pool, tables.eliminated, first)
        # A massless freedom between springs that have all given way has no pivot of its own.
        least = get(system.unknowns[column].least_pivot)
        inverse = 1.0 / choose(beyond(maximum(pivot, zero - pivot), least), pivot, least)
        put(lower[first].value, inverse)
        for entry in range(first + 1, tables.columns[column + 1]):
            value = get(matrix[entry].value) - total(pool, tables.eliminated, entry)
            put(upper[entry].value, value)
            put(lower[entry].value, value * inverse)


@inline
def correct(system: System, done: int, moving: int) -> None:
    """Solve for the unbalanced forces, and move the `moving` lanes."""
    pool, tables, unknowns, head = system.pool, system.tables, system.unknowns, system.head[0]
    drive, work, lower = get(head.drive), fill_wide(0.0), system.lower
    for index in range(unknowns.size):
        unknown = unknowns[index]
        load = get(unknown.load) + get(unknown.shaking) * drive
        put(unknown.change, load - total(pool, tables.forward, index))
    for index in range(unknowns.size - 1, -1, -1):
        unknown = unknowns[index]
        force = get(unknown.change)
        scaled = force * get(lower[tables.columns[index]].value)
        change, before = scaled - total(pool, tables.backward, index), get(unknown.displacement)
        work += force * scaled
        put(unknown.change, change)
        put(unknown.converged, choose(done, before, get(unknown.converged)))
        put(unknown.displacement, choose(moving, before + change, before))
    put(head.work, work)
