"""The functions of single inputs, whose products the search chooses from."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.expressions import spell

# A term is its factors' numbers in rising order, at most one for each input. () is the constant.
Term = tuple[int, ...]

# How far the argument of exp, and of sin or cos, may run over the data. Less looks like a power.
_EXP_SPAN, _WAVE_SPAN = (0.8, 12.0), (1.5, 40.0)
# A larger argument of exp could overflow in a product.
_LARGEST_EXPONENT = 50.0
# A wave could pass for anything on fewer levels, or across a gap of more radians.
_FEWEST_LEVELS, _WIDEST_GAP = 20, 1.5
_ANGLES = {"pi*": math.pi, "2*pi*": 2 * math.pi, "pi/180*": math.pi / 180}


class Factor(NamedTuple):
    """A function of input number `owner`, with its values scaled to a peak of 1.

    Of two that fit alike, the search takes the one that is less `odd`.
    """

    owner: int
    text: str
    values: Floats
    odd: float
    divides: bool = False


@dataclass(frozen=True, eq=False)
class Factors:
    """The first `plain` of `each` are powers and logarithms."""

    each: list[Factor]
    plain: int

    @cached_property
    def inputs(self) -> Integers:
        return np.array([factor.owner for factor in self.each])

    @cached_property
    def columns(self) -> Floats:
        """(row, factor)."""
        return np.column_stack([factor.values for factor in self.each])

    def column(self, term: Term) -> Floats:
        """The term's values, at unit length."""
        values = self.columns[:, term].prod(axis=1)
        return values / (np.linalg.norm(values) or 1)

    def text(self, term: Term) -> str:
        factors = [self.each[number] for number in term]
        above = [factor.text for factor in factors if not factor.divides]
        below = [factor.text for factor in factors if factor.divides]
        divisor = below[0] if len(below) == 1 else f"({'*'.join(below)})"
        return ("*".join(above) or "1") + (f"/{divisor}" if below else "")


def make_factors(inputs: Mapping[str, Floats], rows: Integers) -> Factors:
    """At `rows`. The other rows only rule out what would be undefined or overflow on them."""
    named = [(owner, spell(name), values) for owner, (name, values) in enumerate(inputs.items())]
    plain = [factor for each in named for factor in _powers(*each, rows)]
    curved = [factor for each in named for factor in _exponentials_and_waves(*each, rows)]
    if any(name.lower() == "pi" for name in inputs):
        # A column, such as a plasticity index, hides the constant.
        spelled = (re.sub(r"(?<=[(*])pi(?=[*/])", repr(math.pi), each.text) for each in curved)
        curved = [each._replace(text=text) for each, text in zip(curved, spelled, strict=True)]
    return Factors(plain + curved, len(plain))


def _powers(owner: int, name: str, values: Floats, rows: Integers) -> Iterator[Factor]:
    """Simplest first. Zeros and changes of sign forbid division; two levels need one power."""
    levels, x = len(np.unique(values)), values[rows]
    if levels <= 2:
        powers = [1] * (levels - 1)
    elif values.min() > 0:
        powers = [1, -1, 0, 2, -2, 3, -3]
    else:
        powers = [1, -1, 2, -2, 3, -3] if values.max() < 0 else [1, 2, 3]
    for power in powers:
        text = {0: f"log({name})", 1: name}.get(abs(power), f"{name}**{abs(power)}")
        base = np.log(x) if power == 0 else x if power > 0 else 1 / x
        column = _peaked(base) ** max(abs(power), 1)
        yield Factor(owner, text, column, abs(abs(power) - 1) / 2, power < 0)


def _exponentials_and_waves(
    owner: int, name: str, values: Floats, rows: Integers
) -> Iterator[Factor]:
    """Of the input times each round rate that suits its range, since it may be in any unit."""
    x = values[rows]
    levels, span = np.unique(x), float(np.ptp(x))
    if len(levels) <= 4 or not 1e-100 < span < 1e100:
        return
    decade = math.floor(-math.log10(span))
    steps = [float(f"{m}e{n}") for n in range(decade - 1, decade + 3) for m in (1, 2, 3, 5)]
    rates = {"" if rate == 1 else f"{rate:g}*": rate for rate in steps}
    for text, rate in rates.items():
        is_safe = rate * np.abs(values).max() <= _LARGEST_EXPONENT
        if is_safe and _EXP_SPAN[0] <= rate * span <= _EXP_SPAN[1]:
            for sign, signed in (("", rate), ("-", -rate)):
                column = _peaked(np.exp(signed * x))
                yield Factor(owner, f"exp({sign}{text}{name})", column, 1 + bool(text))
    for text, rate in (rates | _ANGLES).items():
        is_dense = len(levels) >= _FEWEST_LEVELS and rate * np.diff(levels).max() <= _WIDEST_GAP
        if is_dense and _WAVE_SPAN[0] <= rate * span <= _WAVE_SPAN[1]:
            for wave in (np.sin, np.cos):
                column = _peaked(wave(rate * x))
                yield Factor(owner, f"{wave.__name__}({text}{name})", column, 2 + bool(text))


def _peaked(values: Floats) -> Floats:
    return values / (np.abs(values).max() or 1)
