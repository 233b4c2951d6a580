"""Rashki's weighted simulation, with boxes fitted to the failures and points evaluated by weight.

Uniform points in a wide cube find the failures, with no help from the slope of g, and scouts walk
from those to where each region is heavy. Boxes are fitted to the scouts and then to trial points.
Pf comes from fresh points alone, so a poor fit does not bias it. It could hide a part of Pf from
their scatter, though, so the error also allows for scouts that had no part in the fit.
"""

import math
from dataclasses import replace

import numpy as np

from sidesway.tasks.reliability import survey
from sidesway.tasks.reliability.limit_state import LimitState, Side
from sidesway.tasks.reliability.result import ReliabilityResult, detailed, doubted
from sidesway.tasks.reliability.tally import Tally

_BATCH, _FEWEST_EFFECTIVE, _FEWEST_SCOUTS = 300, 30, 5


class _Scouted(Tally):
    """Its error allows for one more point, which is as heavy as the heaviest scout."""

    def __init__(self, side: Side, target_cov: float, heaviest: float) -> None:
        super().__init__(side.g, target_cov, side.is_safety)
        self.heaviest = heaviest

    @property
    def error(self) -> float:
        return math.hypot(super().error, self.heaviest / max(self.count, 1))

    @property
    def effective_size(self) -> float:
        return self.total**2 / (self.squares + self.heaviest**2) if self.squares else 0.0

    @property
    def shortfall(self) -> float:
        """A loose target does not end a run whose error rests on a few points."""
        few = math.sqrt(_FEWEST_EFFECTIVE / self.effective_size) if self.effective_size else 0
        return max(super().shortfall, few)


def weighted(g: LimitState, rng: np.random.Generator, target_cov: float) -> ReliabilityResult:
    size = max(min(_BATCH, g.max_calls // 12), 1)
    side = Side(g, bool(np.mean(g(rng.standard_normal((size // 10 + 1, g.dimension))) < 0) > 0.5))
    with g.keeping(g.max_calls // 2):
        boxes, cube, scouts = survey.learn(side, rng, size)
    tally = _Scouted(side, target_cov, float(boxes.weights(scouts).max(initial=0)))
    likeliest, is_defined = scouts[:0], False
    for count in tally.blocks(2 * size):
        u = boxes.draw(rng, count)
        values, weights = g(u), np.zeros(count)
        inside = ~(side.of(values) >= 0)
        weights[inside] = boxes.weights(u[inside])
        tally.add_weighted(side.of(values), weights)
        is_defined |= not np.isnan(values).all()
        failed = np.vstack([likeliest, u[values < 0]])
        likeliest = failed[np.argsort(np.square(failed).sum(axis=1))[:1]]
    if not is_defined:
        tally.undefined = tally.count
    result = replace(tally.result(), design_point=g.named(likeliest[0]) if len(likeliest) else {})
    effective = tally.effective_size
    result = detailed(result, effective_sample_size=effective, half_width=cube.half_width)
    if 0 < effective < _FEWEST_EFFECTIVE:
        return doubted(
            result,
            f"The effective sample size is {effective:.3g} of {tally.count:,} points. Neither Pf "
            "nor its error can be trusted. Raise max_calls, or use auto.",
        )
    if result.converged and len(scouts) < _FEWEST_SCOUTS:
        return doubted(result, "Too few scouts have checked the boxes. Raise max_calls.")
    return result
