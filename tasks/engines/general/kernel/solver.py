"""A correction from the factor, in all lanes at once."""

from sidesway.tasks.engines.fast.jit import called
from sidesway.tasks.engines.fast.lanes import choose, short_loops
from sidesway.tasks.engines.general.kernel.layout import System
from sidesway.tasks.engines.general.kernel.terms import scatter, span
from sidesway.tasks.engines.general.kernel.vectors import LANES, fill, get, load, put


@called
def correct(system: System, moving: int) -> None:
    """Turn the unbalanced forces, in `change`, into displacements, and move the `moving` lanes."""
    short_loops()
    pool, lower, unknowns, pivots = system.pool, system.tables.lower, system.unknowns, system.pivots
    for index in range(unknowns.size):
        scatter(pool, span(lower, index), get(unknowns[index].change))
    work = fill(0.0)
    for index in range(unknowns.size - 1, -1, -1):
        unknown = unknowns[index]
        force = get(unknown.change)
        change, other = force * get(pivots[index].inverse), fill(0.0)
        work += force * change
        # Two sums halve the wait for each result, and the term that was found last comes last.
        first, places, start, at = span(lower, index)
        while at > start + 1:
            at -= 2
            other += load(pool, first + LANES * (at + 1)) * load(pool, places[at + 1] + LANES)
            change -= load(pool, first + LANES * at) * load(pool, places[at] + LANES)
        change -= other
        if at > start:
            change -= load(pool, first + LANES * start) * load(pool, places[start] + LANES)
        before = get(unknown.displacement)
        put(unknown.change, change)
        put(unknown.displacement, choose(moving, before + change, before))
    put(system.head[0].work, work)
