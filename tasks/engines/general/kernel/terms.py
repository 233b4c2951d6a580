"""Sums over a row's terms, and their transposes."""

from typing import Any

from sidesway.tasks.engines.fast.jit import inline
from sidesway.tasks.engines.fast.lanes import Vector, store
from sidesway.tasks.engines.general.kernel.layout import Terms
from sidesway.tasks.engines.general.kernel.vectors import LANES, load


@inline
def span(terms: Terms, index: int) -> tuple[int, Any, int, int]:
    """One sum, read from memory once, since any store to the pool might have changed its tables."""
    return terms.first, terms.places, terms.starts[index], terms.starts[index + 1]


@inline
def gather(pool: Any, terms: tuple[int, Any, int, int], total: Vector) -> Vector:
    """Add each weight times the first field at its place."""
    first, places, at, stop = terms
    while at < stop:
        total += load(pool, first + LANES * at) * load(pool, places[at])
        at += 1
    return total


@inline
def scatter(pool: Any, terms: tuple[int, Any, int, int], force: Vector) -> None:
    """Take each weight times the force from the second field at its place."""
    first, places, at, stop = terms
    while at < stop:
        place = places[at] + LANES
        store(pool, place, load(pool, place) - load(pool, first + LANES * at) * force)
        at += 1
