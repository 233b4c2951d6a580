"""The default method: whatever reaches the target, and a second method that must agree.

Plain sampling settles a probability that is large enough. For a rare one, subset simulation and
wide probes find the regions, a mixture of normals is fitted to them, and fresh samples from that
give the estimate. It is unbiased whatever the fit, so what must be checked is a missed region.
"""

import numpy as np

from sidesway.tasks.reliability import adaptive, importance, subset
from sidesway.tasks.reliability.limit_state import LimitState, Side
from sidesway.tasks.reliability.monte_carlo import Count
from sidesway.tasks.reliability.one_box import one_box
from sidesway.tasks.reliability.result import ReliabilityResult, detailed, disagree, doubted
from sidesway.tasks.reliability.tally import Tally

# Shares of max_calls.
_LEVEL, _PLAIN, _FIRST_BLOCK, _RESERVE = 0.01, 0.5, 0.1, 0.08
_VAGUE = 0.25


def auto(g: LimitState, rng: np.random.Generator, target_cov: float) -> ReliabilityResult:
    size = max(adaptive.effort(Side(g, False), _LEVEL), 50)
    u = rng.standard_normal((size, g.dimension))
    values = g(u)
    count = Count(g, target_cov)
    count.add_values(values)
    side = Side(g, count.pf > 0.5)
    if size * count.shortfall**2 < _PLAIN * g.max_calls or count.undefined > size / 20:
        check = _alone(side, subset.run(side, rng, size), target_cov)
        return _checked(count.complete(rng), "monte-carlo", {"subset": check})
    first = subset.descend(side, rng, subset.Level(u, side.of(values), np.arange(size)))
    seen = adaptive.scouts(side, rng, first.inside)
    if not len(seen):
        return _checked(count.result(), "monte-carlo", {})
    return _rare(side, rng, seen, size, target_cov)


def _rare(
    side: Side, rng: np.random.Generator, seen: np.ndarray, size: int, target_cov: float
) -> ReliabilityResult:
    g = side.g
    density, probability = adaptive.learn(side, rng, seen)
    before = g.calls
    second = subset.run(side, rng, size)
    # These points played no part in the fit, so they show how much of the region it misses.
    missed = adaptive.unseen(side, density, second.inside, probability).sum() / size
    if missed * second.probability > target_cov * probability:
        result = subset.repeat(side, rng, second, g.calls - before, target_cov)
        reason = "Failure is spread over too many regions to sample them all and check the result."
        return detailed(doubted(result, reason), estimator="subset")
    checks = {"subset": _alone(side, second, target_cov)}
    reserve = adaptive.effort(side, _RESERVE)
    with g.keeping(reserve):
        first = adaptive.effort(side, _FIRST_BLOCK)
        result = importance.sample(side, density, rng, target_cov, first)
    if result.converged and not _confirms(checks["subset"], result):
        # Subset simulation follows the slope of g, which may lead away from the main region.
        with g.keeping(max(g.remaining - 4 * reserve, 0)):
            checks["weighted"] = one_box(g, rng, max(target_cov, 0.05))
    return _checked(result, "adaptive importance", checks)


def _alone(side: Side, level: subset.Level, target_cov: float) -> ReliabilityResult:
    tally = Tally(side.g, target_cov, side.is_safety)
    level.add_to(tally)
    return tally.result()


def _confirms(check: ReliabilityResult, result: ReliabilityResult) -> bool:
    return check.beta_error < _VAGUE and not disagree(check, result)


def _checked(
    result: ReliabilityResult, estimator: str, checks: dict[str, ReliabilityResult]
) -> ReliabilityResult:
    rows = [
        {"method": name, "pf": check.pf, "cov": check.cov, "agrees": _confirms(check, result)}
        for name, check in checks.items()
    ]
    result = detailed(result, estimator=estimator, checks=rows)
    if result.converged and not any(row["agrees"] for row in rows):
        others = " and ".join(f"{name} gives {check.pf:.3g}" for name, check in checks.items())
        return doubted(result, f"No second method confirms this Pf: {others}.")
    return result
