"""Any material, by its scalar rule, which is called only for lanes that leave its promise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import compile_cached, rule
from sidesway.tasks.engines.fast.rules import copy_bytes, header_at, strained
from sidesway.tasks.engines.materials.holders import reader
from sidesway.tasks.engines.members.algebra import larger, smaller
from sidesway.tasks.engines.members.code import WORD, Mask, when, where
from sidesway.tasks.engines.members.law import Fiber, Law
from sidesway.tasks.engines.members.layout import ASKED
from sidesway.tasks.engines.members.memory import Record

_asked_at = reader(ASKED.dtype())


@rule
def _ask(address: int, row: int, spare: int, lane_size: int, lanes: int, keep: int) -> int:
    """A trial works on a copy. A row first catches up with the steps that its promise spared it."""
    asked, lane = _asked_at(address), 0
    while lanes:
        if lanes & 1:
            kept = moved = row + lane * lane_size
            if header_at(kept).strain != asked.before[lane]:
                strained(kept, asked.before[lane])
            if not keep:
                moved = spare
                copy_bytes(spare, kept, header_at(kept).size)
            piece = strained(moved, asked.strain[lane])
            asked.stress[lane], asked.slope[lane] = piece.stress, piece.slope
            asked.low[lane], asked.high[lane] = piece.low, piece.high
            asked.heading[lane] = piece.heading
        lanes, lane = lanes >> 1, lane + 1
    return 0


def _answers(fiber: Fiber, lanes: Mask, *, keep: bool) -> Record:
    code = lanes.code
    asked = Record(code, ASKED, fiber.materials[0])
    asked.strain, asked.before = fiber.strain, fiber.before
    # A function of Numba's takes two addresses first: for its result, and for an exception.
    with code.goto_entry_block():
        result = code.ptrtoint(code.alloca(WORD), WORD)
    words = [result, result, *fiber.materials, lanes.bits(), WORD(int(keep))]
    kind = ir.FunctionType(ir.IntType(32), [WORD] * len(words))
    code.call(code.inttoptr(WORD(compile_cached(_ask, *[0] * 6)), kind.as_pointer()), words)
    return asked


def _outside(fiber: Fiber) -> Mask:
    return fiber.lanes & ((fiber.strain < fiber.state.low) | (fiber.strain > fiber.state.high))


@dataclass(frozen=True)
class Promised(Law):
    constants = ()
    state = ("low", "high", "slope", "intercept", "heading")
    scalar = True

    def start(self, row: Floats) -> dict[str, float]:
        return {"low": math.inf, "high": -math.inf}

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        state, outside = fiber.state, _outside(fiber)

        def ask() -> Sequence[Any]:
            asked = _answers(fiber, outside, keep=False)
            return asked.stress, asked.slope

        return when(outside, ask, (state.slope * fiber.strain + state.intercept, state.slope))

    def commit(self, fiber: Fiber) -> None:
        state, strain, outside = fiber.state, fiber.strain, _outside(fiber)

        def ask() -> None:
            asked = _answers(fiber, outside, keep=True)
            state.intercept = where(outside, asked.stress - asked.slope * strain, state.intercept)
            for name in ("low", "high", "slope", "heading"):
                setattr(state, name, where(outside, getattr(asked, name), getattr(state, name)))

        when(outside, ask)
        heading, low, high = state.heading, state.low, state.high
        state.low = where(fiber.lanes & (heading > 0), larger(strain, low), low)
        state.high = where(fiber.lanes & (heading < 0), smaller(strain, high), high)
