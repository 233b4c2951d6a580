"""First-order approximations: at the design point, or at the means."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.linalg import norm
from scipy import linalg, special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.reliability.limit_state import LimitState
from sidesway.tasks.reliability.result import ReliabilityResult
from sidesway.tasks.reliability.rivals import describe, rivals
from sidesway.tasks.reliability.search import (
    Point,
    SearchError,
    Steps,
    hlrf,
    linearize,
    projection,
    search,
    search_from_origin,
)

_LARGE_ERROR = 0.1


def form(g: LimitState, step: float, steps: Steps = hlrf) -> ReliabilityResult:
    path = search_from_origin(g, step, steps)
    point, plane = path[-1], tangents(path[-1])
    curvatures = bends(g, point, plane)
    warnings: tuple[str, ...] = ()
    if (1 + point.beta * curvatures < 0).any():
        # Symmetry held the search on a ridge, and nearer points lie to either side of it.
        u = point.u + plane[np.nanargmin(point.beta * curvatures)]
        with suppress(SearchError):
            more = search(g, linearize(g, u, g.at(u), step), step, steps)
            if 0 < more[-1].beta / point.beta < 0.999:
                path, curvatures = path + more, bends(g, more[-1], tangents(more[-1]))
                warnings = ("g has more than one design point, and this Pf counts one. Use auto.",)
    if not warnings and (others := rivals(g, path[-1], step)):
        warnings = (f"{describe(g, others)} This Pf counts one. Use auto.",)
    result = replace(first_order(g, path), warnings=warnings)
    return with_error(result, abs(curvature_term(result.beta, curvatures)))


def gradient(g: LimitState, step: float) -> ReliabilityResult:
    return form(g, step, projection)


def first_order(g: LimitState, path: list[Point]) -> ReliabilityResult:
    point = path[-1]
    result = ReliabilityResult(
        pf=float(special.ndtr(-point.beta)),
        beta=point.beta,
        converged=True,
        history=tuple((each.calls, float(special.ndtr(-each.beta)), math.nan) for each in path),
        details={"iterations": [{"beta": each.beta, "g": each.value} for each in path]},
    )
    return located(result, g, point)


def located(result: ReliabilityResult, g: LimitState, point: Point) -> ReliabilityResult:
    """Add the design point and its importance factors.

    Under correlation α depends on the variables' order, so these are Der Kiureghian's γ², which
    do not. For independent variables the two are the same.
    """
    cholesky = g.problem.random.cholesky
    gamma: np.ndarray = (
        point.alpha if cholesky is None else np.linalg.solve(cholesky.T, point.alpha)
    )
    return replace(result, design_point=g.named(point.u), importance=_shares(g, gamma))


def tangents(point: Point) -> Floats:
    """Orthonormal rows that span the tangent plane."""
    return linalg.null_space(point.alpha[None]).T


def bends(g: LimitState, point: Point, axes: Floats) -> Floats:
    """The mean curvature of the surface over one standard deviation along each of `axes`."""
    with np.errstate(all="ignore"):
        values = g(point.u + np.vstack([axes, -axes]) / 2).reshape(2, -1)
        return 4 * (values.sum(axis=0) - 2 * point.value) / norm(point.gradient)


def curvature_term(beta: float, curvatures: Floats) -> float:
    """About how far β moves when these curvatures are allowed for."""
    rate = math.copysign(abs(beta) + 0.5, beta)
    with np.errstate(all="ignore"):
        return float(np.log(np.maximum(1 + rate * curvatures, 0.01)).sum() / (2 * rate))


def with_error(result: ReliabilityResult, error: float) -> ReliabilityResult:
    if error <= _LARGE_ERROR:
        return replace(result, beta_error=error)
    amount = f"about {error:.2g}" if math.isfinite(error) else "any amount"
    warning = f"g is far from the shape that is assumed, so β may be off by {amount}. Use auto."
    return replace(result, beta_error=error, warnings=(*result.warnings, warning))


def fosm(g: LimitState, step: float) -> ReliabilityResult:
    """Mean-value first-order second-moment: β = g(means) / σ of the linearized g."""
    marginals, correlation = g.problem.random.marginals, g.problem.correlation
    means, stds = np.array([(each.mean, each.std) for each in marginals]).T
    if not np.isfinite(stds).all():
        return ReliabilityResult(warnings=("fosm needs variables with a finite mean and std.",))
    shifts = step * np.diag(stds)
    points = means + np.vstack([np.zeros(g.dimension), shifts, -shifts])
    values = g.at_values(list(points.T), len(points))
    with np.errstate(all="ignore"):
        slopes = np.subtract(*values[1:].reshape(2, -1)) / (2 * step)
        spread = math.sqrt(slopes @ correlation @ slopes)
    if not (0 < spread < math.inf and math.isfinite(values[0])):
        return ReliabilityResult(warnings=("g is flat or undefined at the means. Use auto.",))
    beta = float(values[0] / spread)
    result = ReliabilityResult(
        pf=float(special.ndtr(-beta)), beta=beta, converged=True, importance=_shares(g, slopes)
    )
    # Were g linear and the variables normal, this would be the design point, with g = 0.
    cholesky = g.problem.random.cholesky
    direction = slopes if cholesky is None else cholesky.T @ slopes
    u = -beta * direction / norm(direction)
    point = Point(u, g.at(u), direction, g.calls)
    second_order = curvature_term(beta, bends(g, point, tangents(point)))
    return with_error(result, abs(point.offset) + abs(second_order))


def _shares(g: LimitState, vector: Floats) -> dict[str, float]:
    shares = vector**2 / (vector @ vector)
    return dict(zip(g.problem.random.names, shares.tolist(), strict=True))
