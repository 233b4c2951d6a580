"""Functions of `Lanes` and of small matrices of them. Each is good to ten digits."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir

from sidesway.tasks.engines.general.kernel.vectors import LANES
from sidesway.tasks.engines.members.code import VECTOR, WORDS, Lanes, where

_FRACTION_BITS, _BIAS = 52, 1023
_ROOT_HALF = int(np.array(math.sqrt(0.5)).view(np.int64))


def array(*items: Any) -> Any:
    return np.array(items, object)


def larger(first: Lanes, second: Any) -> Lanes:
    return where(first > second, first, second)


def smaller(first: Lanes, second: Any) -> Lanes:
    return where(first < second, first, second)


def root(value: Any) -> Any:
    return value.call("sqrt") if isinstance(value, Lanes) else math.sqrt(value)


def polynomial(x: Any, terms: Sequence[float]) -> Any:
    """Lowest power first, by Estrin's scheme, whose steps do not wait on one another."""
    if len(terms) == 1:
        return terms[0]
    pairs = [sum(terms[i + 1 : i + 2]) * x + terms[i] for i in range(0, len(terms), 2)]
    return polynomial(x * x, pairs)


def _words(number: int) -> Any:
    return ir.Constant(WORDS, [number] * LANES)


def log2(x: Lanes) -> Lanes:
    """Of a positive number. Zero gives −1023."""
    code, bits = x.code, x.code.bitcast(x.value, WORDS)
    shifted = code.add(bits, _words((_BIAS << _FRACTION_BITS) - _ROOT_HALF))
    fraction = code.add(code.and_(shifted, _words(2**_FRACTION_BITS - 1)), _words(_ROOT_HALF))
    # The exponent, as the last bits of 2⁵².
    exponent = code.lshr(shifted, _words(_FRACTION_BITS))
    exponent = code.or_(exponent, _words((_BIAS + _FRACTION_BITS) << _FRACTION_BITS))
    near_one, whole = (Lanes(code, code.bitcast(part, VECTOR)) for part in (fraction, exponent))
    ratio = (near_one - 1) / (near_one + 1)
    series = polynomial(ratio * ratio, [2 / math.log(2) / n for n in range(1, 13, 2)])
    return ratio * series + (whole - (2.0**_FRACTION_BITS + _BIAS))


def exp2(x: Lanes) -> Lanes:
    """It stops at 2 to the ±500, so that products of two are still normal numbers."""
    code, x = x.code, smaller(larger(x, -500.0), 500.0)
    # Adding this rounds to a whole number, which is left in the last bits.
    rounder = 1.5 * 2.0**_FRACTION_BITS + _BIAS
    rounded = x + rounder
    scale = code.shl(code.bitcast(rounded.value, WORDS), _words(_FRACTION_BITS))
    terms = [math.log(2) ** n / math.factorial(n) for n in range(10)]
    return polynomial(x - (rounded - rounder), terms) * Lanes(code, code.bitcast(scale, VECTOR))


def power(base: Lanes, exponent: Any) -> Lanes:
    return exp2(log2(base) * exponent)


def angle(cosine: Any, sine: Any) -> Any:
    """Up to a right angle, from the tangent of its quarter."""
    half = sine / (1 + cosine)
    quarter = half / (1 + root(1 + half * half))
    return quarter * polynomial(quarter * quarter, [4 * (-1) ** n / (2 * n + 1) for n in range(11)])


def inverse(matrix: Any) -> Any:
    """Of a symmetric matrix, by sweeping each pivot in turn."""
    swept, size = matrix.copy(), len(matrix)
    for pivot in range(size):
        reciprocal, column = 1 / swept[pivot, pivot], swept[pivot].copy()
        scaled = column * reciprocal
        for i, j in zip(*np.triu_indices(size), strict=True):
            if pivot not in (i, j):
                swept[i, j] = swept[j, i] = swept[i, j] - column[i] * scaled[j]
        swept[pivot] = swept[:, pivot] = scaled
        swept[pivot, pivot] = -reciprocal
    return -swept


def congruent(matrix: Any, by: Any) -> Any:
    """byᵀ · matrix · by, for a symmetric matrix."""
    half, size = matrix @ by, by.shape[1]
    found = np.zeros((size, size), object)
    for i, j in zip(*np.triu_indices(size), strict=True):
        found[i, j] = found[j, i] = by[:, i] @ half[:, j]
    return found
