"""A small frame's tangent matrix, inverted whole.

A change of rank one takes gain · z zᵀ from the inverse (the Sherman-Morrison formula). Storing the
result takes twice as long as the arithmetic, so changes are made two at a time. Until its partner
comes, one is `held`, and is allowed for in each product.

z is also how the frame moves under the spring's new moment, so no solution follows an event.
"""

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import Row, inline
from sidesway.tasks.engines.fast.lanes import WIDE, fill_wide, load_wide, store, total
from sidesway.tasks.engines.fast.layout import TERMS, System
from sidesway.tasks.engines.fast.pointers import part
from sidesway.tasks.engines.fast.strips import add_outers, combine


@inline
def is_whole(system: System) -> bool:
    return system.tangent.blocks == 2


@inline
def solve(system: System, out: Floats) -> None:
    """Add the solution for `residual` to `out`."""
    factors, held, sums = system.tangent, system.held, fill_wide(0.0)
    free = range(factors.width, 2 * factors.width, WIDE)
    for at in free:
        sums += load_wide(held, at) * load_wide(system.residual, at)
    share = system.clock[0].held * total(sums)
    combine(factors.inverse, factors.rows, _free(system, system.residual), _free(system, out), True)
    for at in free:
        store(out, at, load_wide(out, at) - load_wide(held, at) * share)


@inline
def update(system: System, gain: float, load: float, site: Row) -> None:
    """Add gain · w wᵀ to the matrix, and load · w to the resisting forces. w is `weights`.

    `direction` gathers the displacements that restore the balance.
    """
    factors, clock, weights = system.tangent, system.clock[0], system.weights
    held, moved, column = system.held, system.direction, system.solution
    combine(factors.inverse, part(site.rows, 0, TERMS), weights, _free(system, column), False)
    overlap = flexibility = turned = 0.0
    for index in range(TERMS):
        unknown, weight = site.unknowns[index], weights[index]
        overlap += weight * held[unknown]
        flexibility += weight * column[unknown]
        turned += weight * moved[unknown]
    share = clock.held * overlap
    scale = 1 / (1 + gain * (flexibility - share * overlap))
    amount, waiting = (load + gain * turned) * scale, clock.held
    z = column if waiting else held
    for at in range(factors.width, 2 * factors.width, WIDE):
        part_of_z = load_wide(column, at) - load_wide(held, at) * share
        store(z, at, part_of_z)
        store(moved, at, load_wide(moved, at) - part_of_z * amount)
    clock.held = 0.0 if waiting else gain * scale
    if waiting:
        lefts = _rows(system, held), _rows(system, column)
        rights = _free(system, held), _free(system, column)
        add_outers(factors.inverse, lefts, rights, (-waiting, -gain * scale))


@inline
def _free(system: System, vector: Floats) -> Floats:
    return part(vector, system.tangent.width, system.tangent.width)


@inline
def _rows(system: System, vector: Floats) -> Floats:
    return part(vector, system.tangent.width, system.tangent.rows.size)
