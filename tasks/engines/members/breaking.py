"""MinMax and Fatigue across lanes, around a law that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.materials import fatigue, min_max
from sidesway.tasks.engines.members.algebra import larger, power, smaller
from sidesway.tasks.engines.members.code import Lanes, Mask, when, where
from sidesway.tasks.engines.members.law import Fiber, Law, fields
from sidesway.tasks.engines.members.memory import Layout


@dataclass(frozen=True)
class _Holder(Law):
    inner: Law

    def layouts(self) -> tuple[Layout, Layout]:
        constants, state = self.inner.layouts()
        return Layout(*constants.places, *self.constants), Layout(*state.places, *self.state)


@dataclass(frozen=True)
class Limited(_Holder):
    """A broken fiber has limits that no strain lies within."""

    constants = ()
    state = ("least", "most")

    def start(self, row: Floats) -> dict[str, float]:
        given, inner = fields(row, min_max.LAYOUT), self.inner.start(row[min_max.PART // 8 :])
        return inner | {"least": given["low"], "most": given["high"]}

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        whole = _within(fiber.strain, fiber.state.least, fiber.state.most)
        found = self.inner.trial(fiber._replace(lanes=fiber.lanes & whole))
        return [where(whole, value, 0.0) for value in found]

    def commit(self, fiber: Fiber) -> None:
        state = fiber.state
        whole = _within(fiber.strain, state.least, state.most)
        self.inner.commit(fiber._replace(lanes=fiber.lanes & whole))
        state.least = where(fiber.lanes & ~whole, math.inf, state.least)


@dataclass(frozen=True)
class Tiring(_Holder):
    """Around steel. It counts as `materials.fatigue` does."""

    constants = ("per_cycle", "exponent", "low", "high", "bound")
    state = ("whole", "life", "points", "course", "first", "second", "third")

    def start(self, row: Floats) -> dict[str, float]:
        given, inner = fields(row, fatigue.LAYOUT), self.inner.start(row[fatigue.PART // 8 :])
        own = {name: given[name] for name in ("exponent", "low", "high", "life")}
        # The open cycles do no more damage than this times their range.
        bound = 1.5 / given["one_cycle"] if given["exponent"] >= 1 else 1e30
        return inner | own | {"per_cycle": 1 / given["one_cycle"], "bound": bound, "whole": 1.0}

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        whole = fiber.state.whole > 0
        found = self.inner.trial(fiber._replace(lanes=fiber.lanes & whole))
        return [where(whole, value, 0.0) for value in found]

    def commit(self, fiber: Fiber) -> None:
        state, strain, given = fiber.state, fiber.strain, fiber.constants
        lanes = fiber.lanes & (state.whole > 0)
        self.inner.commit(fiber._replace(lanes=lanes))
        step, new = strain - fiber.before, state.points.equals(0)
        turning = lanes & (new | (abs(step) > 0) & (step * state.course <= 0))
        when(turning, lambda: _turn(fiber, turning, new))
        span = abs(strain - state.first) + abs(state.second - state.first)
        near = lanes & (state.stress > 0) & (span * given.bound >= state.life)
        (left,) = when(near, lambda: [_left(fiber)], [1.0])
        broken = lanes & ((left < 0) | ~_within(strain, given.low, given.high))
        state.whole = where(broken, 0.0, state.whole)


def _within(strain: Lanes, low: Lanes, high: Lanes) -> Mask:
    return (strain >= low) & (strain <= high)


def _damage(fiber: Fiber, span: Lanes) -> Lanes:
    return power(span * fiber.constants.per_cycle, fiber.constants.exponent)


def _turn(fiber: Fiber, turning: Mask, new: Mask) -> None:
    state, turn = fiber.state, fiber.before
    first, second, third, points = state.first, state.second, state.third, state.points
    counted = turning & (abs(state.course) > 0)
    one, two, three = (counted & points.equals(count) for count in (1, 2, 3))
    outer, inner, last = abs(second - first), abs(second - third), abs(turn - third)
    half = two & (abs(turn - second) >= outer)
    span, share = where(half, outer, smaller(last, inner)), where(half, 0.5, 1.0)
    (life,) = when(half | three, lambda: [state.life - share * _damage(fiber, span)], [state.life])
    starting = turning & new
    state.life, state.whole = life, where(counted & (life <= 0), 0.0, state.whole)
    state.first = where(starting, fiber.strain, where(half, second, first))
    second = where(one | half | three & (last >= inner), turn, second)
    state.second = where(starting, fiber.strain, second)
    state.third = where(two & ~half, turn, third)
    state.points = where(starting, 1.0, where(two & ~half, 3.0, where(counted, 2.0, points)))
    state.course = where(turning & ~new, where(fiber.strain > turn, 1.0, -1.0), state.course)


def _left(fiber: Fiber) -> Lanes:
    """The life that would be left if the open cycles ended here."""
    state = fiber.state
    two, three = state.points.equals(2), state.points.equals(3)
    outer = _damage(fiber, abs(state.second - state.first)) / 2
    inner = _damage(fiber, abs(state.third - state.second))
    within = three & (inner + outer >= state.life)
    start = where(two, state.second, where(within, state.third, state.first))
    last = _damage(fiber, larger(state.course * (fiber.strain - start), 0.0))
    closed = where(two | within, outer, where(three, inner, 0.0))
    return state.life - closed - where(within, 1.0, 0.5) * last
