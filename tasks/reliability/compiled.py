"""Normal and lognormal samples for long runs, from loops that the processor takes in vectors.

A call to `log`, `sin` or `exp` would make a loop take one value at a time, so each is a series
here. The normals are good to single precision, and are scaled in double.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import bound, entry, inline
from sidesway.tasks.sampling.marginals import Law, Marginal

# Not a power of two, whose strides would collide in the cache.
_LANES = 160
_WORD, _SINGLE = np.uint64, np.float32
_ONE, _ROOT_HALF = _WORD(0x3FF << 52), _SINGLE(math.sqrt(0.5)).view(np.int32)
# Up to this, the series for exp is good to 1e-11.
_WIDEST_LOG_STD = 3.0

# Coefficients, the highest power first: artanh(s)/s and sin(a)/a in s² and a², cos(a), and exp.
_ARTANH = tuple(_SINGLE(1 / k) for k in range(9, 0, -2))
_SIN = tuple(_SINGLE((-1) ** (k // 2) / math.factorial(k)) for k in range(11, 0, -2))
_COS = tuple(_SINGLE((-1) ** (k // 2) / math.factorial(k)) for k in range(12, -1, -2))
_EXP = tuple(1 / math.factorial(k) for k in range(9, -1, -1))


def normals(rng: np.random.Generator, variables: int, count: int) -> Floats:
    """(variable, count), by Box and Muller."""
    size = variables * count
    z = np.empty((math.ceil(size / (2 * _LANES)), 2 * _LANES))
    state = rng.bit_generator.random_raw(4 * _LANES)
    radii, angles = np.empty((2, _LANES), _SINGLE)
    bound(_fill, z, state, radii, angles)()
    return z.ravel()[:size].reshape(variables, count)


def from_normals(marginals: Sequence[Marginal], z: Floats) -> list[Floats]:
    """The variables at their rows of `normals`, which are overwritten."""
    laws = [_law(marginal) for marginal in marginals]
    bound(_map, z, np.array([law or Law(0, 1, False) for law in laws], float))()
    rows = zip(marginals, laws, z, strict=True)
    return [row if law else marginal.from_normal(row) for marginal, law, row in rows]


def _law(marginal: Marginal) -> Law | None:
    law = marginal.law
    return None if law and law.is_log and law.spread > _WIDEST_LOG_STD else law


@inline
def _series(coefficients: tuple[Any, ...], x: Any) -> Any:
    total = coefficients[0]
    for place in range(1, len(coefficients)):
        total = total * x + coefficients[place]
    return total


@inline
def _word(state: np.ndarray, lane: int) -> np.uint64:
    """The next 64 bits of a lane's own generator. That is Doty-Humphrey's SFC64, as in NumPy."""
    a, b, c = state[lane], state[lane + _LANES], state[lane + 2 * _LANES]
    word = a + b + state[lane + 3 * _LANES]
    state[lane] = b ^ (b >> _WORD(11))
    state[lane + _LANES] = c + (c << _WORD(3))
    state[lane + 2 * _LANES] = ((c << _WORD(24)) | (c >> _WORD(40))) + word
    state[lane + 3 * _LANES] += _WORD(1)
    return word


@inline
def _log(x: Any) -> Any:
    """Write x as m·2ⁿ with m within √2 of 1. Then log m = 2 artanh((m − 1)/(m + 1))."""
    bits = _SINGLE(x).view(np.int32)
    n = np.int32(np.int32(bits - _ROOT_HALF) >> 23)
    m = np.int32(bits - (n << 23)).view(_SINGLE)
    s = (m - _SINGLE(1)) / (m + _SINGLE(1))
    return _SINGLE(n) * _SINGLE(math.log(2)) + (s + s) * _series(_ARTANH, s * s)


@entry
def _fill(z: Floats, state: np.ndarray, radii: np.ndarray, angles: np.ndarray) -> None:
    """A word makes a pair: 40 bits the radius, which so reaches 7.4, and 24 the angle."""
    for line in range(len(z)):
        row = z[line]
        for lane in range(_LANES):
            word = _word(state, lane)
            radii[lane] = 2 - _WORD(word >> _WORD(24) << _WORD(12) | _ONE).view(np.float64)
            angles[lane] = np.int32(np.int32(word << _WORD(8)) | 128)
        for lane in range(_LANES):
            radii[lane] = np.sqrt(_SINGLE(-2) * _log(radii[lane]))
        for lane in range(_LANES):
            # The series are shorter for half of the angle.
            radius, a = radii[lane], angles[lane] * _SINGLE(math.pi / 2**32)
            cos, sin = _series(_COS, a * a), a * _series(_SIN, a * a)
            radii[lane] = radius * (cos * cos - sin * sin)
            angles[lane] = (radius + radius) * cos * sin
        # Apart from the loop above, which then takes twice as many values at once.
        for lane in range(_LANES):
            row[lane], row[lane + _LANES] = radii[lane], angles[lane]


@entry
def _map(z: Floats, laws: Floats) -> None:
    for line in range(len(z)):
        row, median, spread = z[line], laws[line, 0], laws[line, 1]
        if not laws[line, 2]:
            for place in range(len(row)):
                row[place] = median + spread * row[place]
            continue
        # exp(x) is exp(x/128), squared seven times.
        for place in range(len(row)):
            row[place] = _series(_EXP, spread / 128 * row[place])
        for place in range(len(row)):
            power = row[place]
            for _ in range(7):
                power *= power
            row[place] = median * power
