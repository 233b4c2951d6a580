"""Steel01 and Steel02 across lanes. The latter promises no line, so its rule would never rest.

The rules are those of the modules of the same names in `materials`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.materials import steel01, steel02
from sidesway.tasks.engines.materials.pieces import EPSILON
from sidesway.tasks.engines.members.algebra import exp2, larger, log2, power
from sidesway.tasks.engines.members.code import Mask, when, where
from sidesway.tasks.engines.members.law import Fiber, Law, fields, keep

# While |ε*|^R is below e to minus this, the curve is its first tangent to nine digits.
_STRAIGHT = 18.0
# While it is below this, two terms of a series do as well.
_SLIGHT = 2e-3


@dataclass(frozen=True)
class Steel01(Law):
    """With no isotropic hardening."""

    constants = ("modulus", "hardening", "offset")
    state = ("stress",)

    def start(self, row: Floats) -> dict[str, float]:
        return {name: fields(row, steel01.LAYOUT)[name] for name in self.constants}

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        given = fiber.constants
        elastic = fiber.state.stress + given.modulus * (fiber.strain - fiber.before)
        middle = given.hardening * fiber.strain
        bound = middle + where(elastic > middle, given.offset, -given.offset), given.hardening
        return where(abs(elastic - middle) > given.offset, bound, (elastic, given.modulus))

    def commit(self, fiber: Fiber) -> None:
        keep(fiber.state, fiber.lanes, stress=self.trial(fiber)[0])


class _Curve(NamedTuple):
    heading: Any
    origin: Any
    origin_stress: Any
    per_span: Any
    sharpness: Any


@dataclass(frozen=True)
class Steel02(Law):
    """`spread` is the range of all reversals so far, to the power 0.8."""

    isotropic: bool

    constants = (
        *("modulus", "ratio", "yield_strain", "r0", "cr1", "cr2", "prestrain"),
        *("per_modulus", "per_rest", "growth_up", "growth_down"),
    )
    state = (*_Curve._fields, "trial_stress", "stress", "highest", "lowest", "spread")

    def start(self, row: Floats) -> dict[str, float]:
        given = fields(row, steel02.LAYOUT)
        yielding = given["yield_strain"]
        return {name: given[name] for name in self.constants[:7]} | {
            "per_modulus": 1 / given["modulus"],
            "per_rest": 1 / (1 - given["ratio"]),
            "growth_up": given["positive"]["growth"],
            "growth_down": given["negative"]["growth"],
            "sharpness": given["r0"],
            "highest": yielding,
            "lowest": -yielding,
            "spread": (2 * yielding) ** 0.8,
        }

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        given, state = fiber.constants, fiber.state
        kept = [getattr(state, name) for name in _Curve._fields]
        curve = _Curve(*when(_turning(fiber), lambda: self._reversed(fiber)[: len(kept)], kept))
        way = fiber.strain + given.prestrain - curve.origin
        far = abs(way * curve.per_span)
        # 2 (x − 1) / (x + 1) is never below log x, short of 1.
        bent = fiber.lanes & (2 * curve.sharpness * (1 - far) < _STRAIGHT * (1 + far))

        def bending() -> Sequence[Any]:
            raised, inverse = power(far, curve.sharpness), 1 / curve.sharpness
            slight = 1 - raised * inverse * (1 - raised * (0.5 + 0.5 * inverse))
            (fading,) = when(
                bent & (raised > _SLIGHT), lambda: [exp2(-log2(1 + raised) * inverse)], [slight]
            )
            fading = fading * (1 - given.ratio)
            return given.ratio + fading, given.ratio + fading / (1 + raised)

        secant, tangent = when(bent, bending, (1.0, 1.0))
        state.trial_stress = stress = curve.origin_stress + given.modulus * way * secant
        return stress, given.modulus * tangent

    def commit(self, fiber: Fiber) -> None:
        state, turning = fiber.state, _turning(fiber)

        def turn() -> None:
            names = *_Curve._fields, "highest", "lowest", "spread"
            keep(state, turning, **dict(zip(names, self._reversed(fiber), strict=True)))

        when(turning, turn)
        keep(state, fiber.lanes, stress=state.trial_stress)

    def _reversed(self, fiber: Fiber) -> Sequence[Any]:
        """The curve that starts from the committed point, and the reversals with that one."""
        given, state, up = fiber.constants, fiber.state, fiber.strain > fiber.before
        first, heading = state.heading.equals(0), where(up, 1.0, -1.0)
        strain = where(first, 0.0, fiber.before + given.prestrain)
        stress = where(first, 0.0, state.stress)
        wider = where(up, state.lowest - strain, strain - state.highest) > 0
        highest = where(wider & ~up, strain, state.highest)
        lowest = where(wider & up, strain, state.lowest)
        yielding, spread = given.yield_strain, state.spread
        if self.isotropic:
            (spread,) = when(wider & fiber.lanes, lambda: [power(highest - lowest, 0.8)], [spread])
            growth = where(first, 0.0, where(up, given.growth_up, given.growth_down))
            yielding = yielding * (1 + growth * spread)
        elastic = stress * given.per_modulus - given.ratio * strain
        span = heading * yielding - elastic * given.per_rest
        past = abs(where(up, highest, lowest) - strain - span)
        sharpness = given.r0 * (1 - given.cr1 * past / (given.cr2 * given.yield_strain + past))
        return (
            heading,
            strain,
            stress,
            1 / larger(abs(span), 1e-30),
            sharpness,
            highest,
            lowest,
            spread,
        )


def _turning(fiber: Fiber) -> Mask:
    step, heading = fiber.strain - fiber.before, fiber.state.heading
    return fiber.lanes & ((step * heading < 0) | (heading.equals(0) & (abs(step) >= 10 * EPSILON)))
