"""Keeping the sparse factor L D Lᵀ of each lane's matrix.

A row's new stiffness is a change of rank one, which reaches only the columns on one path of the
elimination tree (Gill, Golub, Murray and Saunders 1974, method C1). A lane with many changes, or
with one that would cost digits, is factored afresh. No lane's bits depend on what the others need.
"""

from typing import Any

from sidesway.tasks.engines.fast.jit import called, inline
from sidesway.tasks.engines.fast.lanes import (
    beyond,
    choose,
    lowest_bit,
    maximum,
    short_loops,
    store,
)
from sidesway.tasks.engines.general.kernel.layout import (
    FACTORING,
    FIXING,
    MOST_UPDATES,
    UPDATES,
    System,
)
from sidesway.tasks.engines.general.kernel.terms import span
from sidesway.tasks.engines.general.kernel.vectors import LANES, fill, get, load, put, size_of

# Updates before rounding is cleared out, and the most by which one may scale a pivot.
_OLDEST, _STEEPEST = 512, 1e6
# Of the largest that its diagonal entry has been.
_LEAST_PIVOT = 1e-15


@inline
def stiffen(system: System, lane: int, row: int, change: float) -> None:
    """Tell the factor that a row with an intercept is now that much stiffer, in one lane."""
    run = system.runs[lane]
    run.debt += system.tables.costs[row]
    if run.waiting == MOST_UPDATES or run.debt > system.tables.most_debt or run.age > _OLDEST:
        require(system, lane, FACTORING)
    else:
        run.rows[run.waiting], run.changes[run.waiting] = row, change
        run.waiting += 1


@inline
def require(system: System, lane: int, need: int) -> None:
    system.runs[lane].need = max(system.runs[lane].need, need)


@inline
def refactor(system: System) -> None:
    afresh = rounds = need = 0
    for lane in range(LANES):
        run = system.runs[lane]
        run.waiting *= run.need == UPDATES
        afresh |= int(run.need != UPDATES) << lane
        rounds, need = max(rounds, run.waiting), max(need, run.need)
    for number in range(rounds):
        afresh |= _update(system, number)
    if need == FIXING:
        _fix(system)
    if afresh:
        _assemble(system)
        _factor(system, afresh)
    if afresh or rounds:
        for lane in range(LANES):
            run = system.runs[lane]
            run.age = 0 if afresh >> lane & 1 else run.age + run.waiting
            run.need = run.waiting = run.debt = 0


@called
def _update(system: System, number: int) -> int:
    """Make that update of each lane which has so many. This gives the lanes that lost digits."""
    short_loops()
    pool, tables, pivots, stale = system.pool, system.tables, system.pivots, system.stale
    gain, zero, active = fill(0.0), fill(0.0), 0
    for lane in range(LANES):
        run = system.runs[lane]
        if number < run.waiting:
            row, active = run.rows[number], active | 1 << lane
            first, _, start, stop = span(tables.strains, row)
            for at in range(start, stop):
                pivots[tables.ranks[at]].spike[lane] = pool[first + LANES * at + lane]
            column = tables.first_columns[row]
            stale[column >> 6] |= 1 << (column & 63)
            gain = choose(1 << lane, fill(run.changes[number]), gain)
    spoiled, spikes = 0, tables.spikes
    for word in range(stale.size):
        while stale[word]:
            column = 64 * word + lowest_bit(stale[word])
            stale[word] &= stale[word] - 1
            if column == pivots.size:
                break
            parent, pivot = tables.parents[column], pivots[column]
            stale[parent >> 6] |= 1 << (parent & 63)
            spike, before = get(pivot.spike), get(pivot.value)
            reached = active & beyond(size_of(spike), zero)
            after = choose(reached, before + gain * spike * spike, before)
            inverse = 1.0 / after
            ratio, pull = before * inverse, choose(reached, gain * spike * inverse, zero)
            gain = choose(reached, gain * ratio, gain)
            spoiled |= beyond(size_of(ratio), fill(_STEEPEST))
            spoiled |= beyond(fill(1 / _STEEPEST), size_of(ratio))
            put(pivot.value, after)
            put(pivot.inverse, inverse)
            put(pivot.spike, zero)
            first, _, at, stop = span(tables.lower, column)
            while at < stop:
                entry, place = load(pool, first + LANES * at), spikes[at]
                below = load(pool, place) - spike * entry
                store(pool, place, below)
                store(pool, first + LANES * at, entry + pull * below)
                at += 1
    return spoiled & active


@called
def _fix(system: System) -> None:
    """Sum the part of the matrix that changes only with the time step and the arms."""
    short_loops()
    pool, tables, fixed = system.pool, system.tables, system.fixed
    rate, couplings = get(system.head[0].rate), tables.couplings
    for entry in range(fixed.size):
        put(fixed[entry].value, fill(0.0))
    for index in range(system.movers.size):
        mover = system.movers[index]
        inertia = rate * (rate * get(mover.mass) + get(mover.damping))
        put(fixed[tables.mover_unknowns[index]].value, inertia)
    for at in range(0, couplings.size, 5):
        if couplings[at] > couplings[at + 1]:
            entry, weight = fixed[couplings[at + 4]], rate * load(pool, couplings[at + 2])
            put(entry.value, get(entry.value) + (rate * weight if couplings[at + 3] else weight))
    _add_rows(system, fixed, tables.first_plain_row, tables.first_arm_row)


@called
def _assemble(system: System) -> None:
    short_loops()
    matrix, fixed = system.matrix, system.fixed
    for entry in range(matrix.size):
        put(matrix[entry].value, get(fixed[entry].value))
    _add_rows(system, matrix, 0, system.tables.first_plain_row)
    pool, products = system.pool, system.tables.products
    for at in range(0, products.size, 3):
        product = load(pool, products[at + 1]) * load(pool, products[at + 2])
        store(pool, products[at], load(pool, products[at]) + product)


@called
def _add_rows(system: System, matrix: Any, start: int, stop: int) -> None:
    short_loops()
    pool, tables, rate = system.pool, system.tables, get(system.head[0].rate)
    entries = tables.entries
    for index in range(start, stop):
        row, at = system.rows[index], tables.entry_starts[index]
        if at == tables.entry_starts[index + 1]:
            continue
        stiffness = get(row.slope) + rate * get(row.damping)
        first, _, low, high = span(tables.strains, index)
        for one in range(low, high):
            scaled = stiffness * load(pool, first + LANES * one)
            for other in range(one, high):
                entry = matrix[entries[at]]
                put(entry.value, get(entry.value) + scaled * load(pool, first + LANES * other))
                at += 1


@called
def _factor(system: System, lanes: int) -> None:
    short_loops()
    tables, matrix, lower, size = system.tables, system.matrix, system.lower, system.pivots.size
    starts, targets, at = tables.lower.starts, tables.targets, 0
    for column in range(size):
        put(system.diagonal[column].value, get(matrix[column].value))
    for column in range(size):
        pivot, value = system.pivots[column], get(matrix[column].value)
        # A massless freedom between springs that have all given way has no pivot of its own.
        least = maximum(
            size_of(get(system.diagonal[column].value)) * _LEAST_PIVOT, get(pivot.least)
        )
        value = choose(beyond(size_of(value), least), value, least)
        inverse = 1.0 / value
        put(pivot.least, choose(lanes, least, get(pivot.least)))
        put(pivot.value, choose(lanes, value, get(pivot.value)))
        put(pivot.inverse, choose(lanes, inverse, get(pivot.inverse)))
        stop = starts[column + 1]
        for one in range(starts[column], stop):
            scaled = get(matrix[size + one].value) * inverse
            put(lower[one].value, choose(lanes, scaled, get(lower[one].value)))
            for other in range(one, stop):
                entry = matrix[targets[at]]
                put(entry.value, get(entry.value) - scaled * get(matrix[size + other].value))
                at += 1
