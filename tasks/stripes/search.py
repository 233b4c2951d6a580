"""The intensities at which the mean model's median drift reaches given values."""

import math
from itertools import count

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.stripes.problem import Analyze, Design, Problem

# A damage state's 2% and 98% points, for a dispersion of 0.25 (Asadi and Abbasi 2024).
KEY_SPREAD = 0.25 * float(special.ndtri(0.98))

# The search moves in log2 Sa. It interpolates within a bracket, but cannot up to a collapse, and
# so closes such a bracket further.
_FIRST, _LOWEST, _HIGHEST = (-2.0, -1.0, 0.0), -14, 7
_BRACKET, _COLLAPSE_BRACKET = 1 / 2, 1 / 8


class SearchError(RuntimeError):
    """No key intensities can be found."""


def key_intensities(problem: Problem, analyze: Analyze) -> Floats:
    """(damage state, 2): the Sa at which the median drift is δ·exp(∓0.25·Φ⁻¹(0.98)).

    Where that drift lies past the collapse drift, it is the Sa at which half the records collapse.
    """
    return _search(problem, analyze)[0]


def state_ranges(problem: Problem, analyze: Analyze) -> Floats:
    """(damage state, 2): the key intensities, widened where collapse cuts them short.

    There the median drift cannot tell a state's 98% point, so the same spread is laid on the Sa
    axis, either side of where the median reaches the limit.
    """
    keys, medians = _search(problem, analyze)
    fallen = _locate(medians, math.inf)[0] if math.inf in medians.values() else math.inf
    for ends, limit in zip(keys, problem.limits, strict=True):
        if math.isclose(ends[1], 2**fallen):
            middle, spread = 2 ** _locate(medians, math.log(limit))[0], math.exp(KEY_SPREAD)
            ends[:] = min(ends[0], middle / spread), max(ends[1], middle * spread)
    return keys


def _search(problem: Problem, analyze: Analyze) -> tuple[Floats, dict[float, float]]:
    """The key intensities, and the median ln drift at each level that was run."""
    targets = np.log(problem.limits)[:, None] + [-KEY_SPREAD, KEY_SPREAD]
    medians: dict[float, float] = {}
    levels = list(_FIRST)
    for step in count(1):
        z, sa = np.zeros((len(levels), problem.dimension)), np.exp2(levels)[:, None]
        log_drift = analyze(f"search-{step}", Design.crossed(z, sa, problem.records))[..., 0]
        medians.update(zip(levels, map(_median, log_drift), strict=True))
        found = [_locate(medians, target) for target in targets.flat]
        levels = sorted({level for level, settled in found if not settled})
        if not levels:
            break
    return np.exp2([level for level, _ in found]).reshape(targets.shape), medians


def span(keys: Floats, stripes: int) -> Floats:
    """Intensities in equal ratios, from well under the first damage state to well over the last."""
    low, high = (float(f"{sa:.2g}") for sa in (keys.min() / 1.5, keys.max() * 2))
    return np.unique([float(f"{sa:.3g}") for sa in np.geomspace(low, high, stripes)])


def _median(log_drift: Floats) -> float:
    known = log_drift[~np.isnan(log_drift)]
    if not known.size:
        raise SearchError("every analysis of the mean model at one intensity failed.")
    return float(np.median(known))


def _locate(medians: dict[float, float], target: float) -> tuple[float, bool]:
    """The level at which the median first reaches `target` and True, or the next level to try."""
    high = min((level for level, median in medians.items() if median >= target), default=math.inf)
    low = max((level for level in medians if level < high), default=-math.inf)
    if low >= _HIGHEST or high <= _LOWEST:
        raise SearchError(
            f"the mean model's median drift does not cross {math.exp(target):.3g} between "
            f"{2.0**_LOWEST:.1g} and {2**_HIGHEST} g. Check the drift limits and the model's units."
        )
    if math.isinf(high - low):
        return (low + 1 if math.isinf(high) else high - 1), False
    if math.isinf(medians[high]):
        return (low + high) / 2, high - low <= _COLLAPSE_BRACKET
    if high - low > _BRACKET:
        return (low + high) / 2, False
    return float(np.interp(target, [medians[low], medians[high]], [low, high])), True
