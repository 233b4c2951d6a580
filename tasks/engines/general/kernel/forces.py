"""The unbalanced forces of every lane, with those that are done moved on by a step.

By Newmark's average acceleration rule, a step starts from where the last ended with every speed
reversed. The forces are summed in each unknown's `change`.
"""

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.lanes import Vector, choose, short_loops, store
from sidesway.tasks.engines.general.kernel.layout import System
from sidesway.tasks.engines.general.kernel.terms import gather, scatter, span
from sidesway.tasks.engines.general.kernel.vectors import LANES, fill, get, load, put


@called
def load_unknowns(system: System, done: int) -> None:
    """Start the sums with the loads, inertia and the masses' damping."""
    short_loops()
    unknowns, pasts, movers, head = system.unknowns, system.pasts, system.movers, system.head[0]
    rate, next_rate, shaking = get(head.rate), get(head.next_rate), system.shaking
    drive, mover_unknowns = get(system.grounds[0].drive), system.tables.mover_unknowns
    for index in range(unknowns.size):
        put(unknowns[index].change, get(pasts[index].load))
    for index in range(movers.size):
        mover, unknown = movers[index], unknowns[mover_unknowns[index]]
        moved = get(unknown.displacement) - get(pasts[mover_unknowns[index]].converged)
        velocity, acceleration = _motion(mover, moved, rate)
        put(mover.velocity, choose(done, velocity, get(mover.velocity)))
        put(mover.acceleration, choose(done, acceleration, get(mover.acceleration)))
        velocity, acceleration = _motion(mover, choose(done, fill(0.0), moved), next_rate)
        resisting = get(mover.mass) * acceleration + get(mover.damping) * velocity
        put(unknown.change, get(unknown.change) + get(shaking[index].value) * drive - resisting)
    if done:
        for index in range(unknowns.size):
            past = pasts[index]
            put(
                past.converged, choose(done, get(unknowns[index].displacement), get(past.converged))
            )
    if system.grounds.size > 1:
        drive = get(system.grounds[1].drive)
        for index in range(movers.size):
            unknown, across = unknowns[mover_unknowns[index]], shaking[movers.size + index]
            put(unknown.change, get(unknown.change) + get(across.value) * drive)
    pool, couplings = system.pool, system.tables.couplings
    for at in range(0, couplings.size, 5):
        unknown, other = unknowns[mover_unknowns[couplings[at]]], mover_unknowns[couplings[at + 1]]
        moved = get(unknowns[other].displacement) - get(pasts[other].converged)
        velocity, acceleration = _motion(movers[couplings[at + 1]], moved, next_rate)
        resisting = load(pool, couplings[at + 2]) * (
            acceleration if couplings[at + 3] else velocity
        )
        put(unknown.change, get(unknown.change) - resisting)


@inline
def _motion(mover: Row, moved: Vector, rate: Vector) -> tuple[Vector, Vector]:
    """Velocity and acceleration, that far from the last converged step."""
    velocity = rate * moved - get(mover.velocity)
    return velocity, rate * (velocity - get(mover.velocity)) - get(mover.acceleration)


@called
def resist(system: System, done: int) -> None:
    """Take the rows' forces from the sums. A plain row is visited only here."""
    short_loops()
    pool, rows, tables, head = system.pool, system.rows, system.tables, system.head[0]
    rate, next_rate, swinging = get(head.rate), get(head.next_rate), system.arms.size
    sign, first_plain = choose(done, fill(-1.0), fill(1.0)), tables.first_plain_row
    for index in range(tables.first_arm_row):
        row, terms = rows[index], span(tables.strains, index)
        if index < first_plain:
            strain = get(row.strain)
            elastic = get(row.slope) * strain + get(row.intercept)
        else:
            strain = gather(pool, terms, get(row.offset) if swinging else fill(0.0))
            elastic = get(row.slope) * strain
            put(row.strain, strain)
        speed = rate * strain - get(row.memory)
        put(row.memory, choose(done, next_rate * strain + speed, get(row.memory)))
        viscous = get(row.damping) * speed
        force = elastic + sign * viscous
        if swinging:
            first, places, at, stop = span(tables.swings, index)
            if at < stop:
                carried, offset = elastic + viscous, fill(0.0)
                while at < stop:
                    weight, place = load(pool, first + LANES * at), places[at]
                    offset += weight * load(pool, place)
                    store(pool, place + LANES, load(pool, place + LANES) + weight * carried)
                    at += 1
                stiffness = get(row.slope) + next_rate * get(row.damping)
                force += stiffness * (offset - get(row.offset))
                put(row.offset, offset)
        scatter(pool, terms, force)
