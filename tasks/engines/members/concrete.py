"""Concrete01 and Concrete02 across lanes. Cracks open and close too often for promises to pay.

The rules are those of the modules of the same names in `materials`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.materials import concrete01, concrete02
from sidesway.tasks.engines.materials.concrete import KENT_PARK
from sidesway.tasks.engines.materials.pieces import EPSILON
from sidesway.tasks.engines.members.algebra import larger
from sidesway.tasks.engines.members.code import when, where
from sidesway.tasks.engines.members.law import Fiber, Law, fields, keep


def _kent_park(fiber: Fiber) -> Sequence[Any]:
    given, strain = fiber.constants, fiber.strain
    share = strain * given.per_strength_strain
    rising = given.modulus * strain * (1 - share / 2), given.modulus * (1 - share)
    slope = where(strain > given.crushing_strain, given.softening, 0.0)
    falling = given.residual + slope * (strain - given.crushing_strain), slope
    return where(strain > given.strength_strain, rising, falling)


def _start(row: Floats, layout: Any) -> dict[str, float]:
    given = fields(row, layout)
    own = {name: given[name] for name in layout.names}
    return own | {"per_strength_strain": 1 / given["strength_strain"]}


@dataclass(frozen=True)
class Concrete01(Law):
    constants = (*KENT_PARK, "per_strength_strain")
    state = ("peak", "closing", "unloading")

    def start(self, row: Floats) -> dict[str, float]:
        given = _start(row, concrete01.LAYOUT)
        return given | {"unloading": given["modulus"]}

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        state = fiber.state
        opening = fiber.strain - state.closing
        slope = where(opening < EPSILON, state.unloading, 0.0)
        loading = fiber.lanes & (fiber.strain < state.peak)
        return when(loading, lambda: _kent_park(fiber), (slope * opening, slope))

    def commit(self, fiber: Fiber) -> None:
        given, strain = fiber.constants, fiber.strain
        loading = fiber.lanes & (strain < fiber.state.peak)

        def load() -> None:
            stress = _kent_park(fiber)[0]
            share = larger(strain, given.crushing_strain) * given.per_strength_strain
            plastic = where(share < 2, (0.145 * share + 0.13) * share, 0.707 * (share - 2) + 0.834)
            closing = plastic * given.strength_strain
            flatter = given.modulus * (strain - closing) < stress
            unloading = where(flatter, stress / (strain - closing), given.modulus)
            closing = where(flatter, closing, strain - stress / given.modulus)
            keep(fiber.state, loading, peak=strain, closing=closing, unloading=unloading)

        when(loading, load)


@dataclass(frozen=True)
class Concrete02(Law):
    constants = (*Concrete01.constants, "focus", "tension_slope", "tension_intercept", "severed")
    state = ("peak", "closing", "reloading", "opening", "secant", "stress", "trial_stress")

    def start(self, row: Floats) -> dict[str, float]:
        given = _start(row, concrete02.LAYOUT)
        return given | {"opening": max(given["opening"], EPSILON)}

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        given, state, strain = fiber.constants, fiber.state, fiber.strain
        opening, reloading = strain - state.closing, state.reloading
        lower = reloading * opening
        found = state.stress + given.modulus * (strain - fiber.before), given.modulus
        found = where(found[0] > lower, found, (lower, reloading))
        found = where(found[0] < lower / 2, found, (lower / 2, reloading / 2))
        found = where(opening > -EPSILON, (state.secant * opening, state.secant), found)
        loading, cracking = strain < state.peak, opening > state.opening

        def onward() -> Sequence[Any]:
            softened = given.tension_intercept + given.tension_slope * opening, given.tension_slope
            return where(loading, _kent_park(fiber), where(opening > given.severed, 0.0, softened))

        state.trial_stress, slope = when(fiber.lanes & (loading | cracking), onward, found)
        return state.trial_stress, slope

    def commit(self, fiber: Fiber) -> None:
        given, state, strain = fiber.constants, fiber.state, fiber.strain
        stress, opening = state.trial_stress, strain - state.closing
        loading = fiber.lanes & (strain < state.peak)
        cracking = fiber.lanes & ~loading & (opening > state.opening)

        def onward() -> None:
            reloading = (stress - given.modulus * given.focus) / (strain - given.focus)
            closing = strain - stress / reloading
            keep(state, loading, peak=strain, reloading=reloading, closing=closing)
            farthest = where(opening > given.severed, 1e30, opening)
            keep(state, cracking, opening=farthest, secant=stress / opening)

        when(loading | cracking, onward)
        keep(state, fiber.lanes, stress=stress)
