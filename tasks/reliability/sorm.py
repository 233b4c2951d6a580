"""Second-order approximations, from the principal curvatures at the design point."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.reliability.form import bends, curvature_term, first_order, tangents, with_error
from sidesway.tasks.reliability.limit_state import LimitState
from sidesway.tasks.reliability.result import ReliabilityResult, detailed, doubted, index
from sidesway.tasks.reliability.rivals import describe, rivals
from sidesway.tasks.reliability.search import Point, search_from_origin


def sorm(g: LimitState, step: float) -> ReliabilityResult:
    """Breitung's estimate, with Hohenbichler's and Tvedt's beside it, over each design point."""
    path = search_from_origin(g, step)
    first = first_order(g, path)
    curvatures, axes = _curvatures(g, path[-1], math.sqrt(step))
    # The formulas are for a region that does not hold the origin: the safe one, if β < 0.
    sign = math.copysign(1, first.beta)
    shares = [_probabilities(sign * first.beta, sign * curvatures)]
    others = [] if math.isnan(shares[0]["breitung"]) else rivals(g, path[-1], step, thorough=True)
    if others:
        shares += [
            _probabilities(sign * other.beta, sign * _curvatures(g, other, math.sqrt(step))[0])
            for other in others
        ]
        note = f"This Pf is the sum over the {len(shares)} found, as if their regions lay apart."
        first = replace(first, warnings=(f"{describe(g, others)} {note} Check it with auto.",))
    totals = {name: sum(share[name] for share in shares) for name in shares[0]}
    betas = {name: sign * index(pf) if 0 < pf < 1 else math.nan for name, pf in totals.items()}
    beta = betas["breitung"]
    result = replace(first, pf=float(special.ndtr(-beta)), beta=beta, history=())
    result = detailed(result, curvatures=curvatures.tolist(), beta={"form": first.beta, **betas})
    if math.isnan(beta) and others:
        return doubted(result, "Breitung's formula gives no probability at another. Use auto.")
    if math.isnan(beta):
        return doubted(
            result,
            "Breitung's formula gives no probability: the smallest 1 + βκ is "
            f"{np.min(1 + first.beta * curvatures, initial=1):.3g}, so the surface bends toward "
            "the origin about as much as a sphere, or more, or is not smooth. Use auto.",
        )
    # The formulas' own spread, and how far the surface strays from the paraboloid.
    spread = max(abs(each - beta) for each in betas.values() if not math.isnan(each))
    farther = curvature_term(first.beta, bends(g, path[-1], axes))
    return with_error(result, spread + abs(farther - curvature_term(first.beta, curvatures)))


def _curvatures(g: LimitState, point: Point, step: float) -> tuple[Floats, Floats]:
    """Principal curvatures and their axes. A positive one bends toward failure, and lowers Pf."""
    plane = step * tangents(point)
    size = len(plane)
    if not size:
        return np.empty(0), plane
    # Second differences along each tangent, and along the sum of each pair.
    second = np.zeros((size, size))
    with np.errstate(all="ignore"):
        for row in range(size):
            shifts = np.vstack([plane[row], plane[row] + plane[row + 1 :]])
            values = g(point.u + np.vstack([shifts, -shifts])).reshape(2, -1)
            second[row, row:] = second[row:, row] = values.sum(axis=0) - 2 * point.value
        along = np.diag(second)
        hessian = (second - along - along[:, None]) / 2
    np.fill_diagonal(hessian, along)
    if not np.isfinite(hessian).all():
        return np.full(size, np.nan), plane
    curvatures, vectors = np.linalg.eigh(hessian / (step**2 * np.linalg.norm(point.gradient)))
    return curvatures, vectors.T @ plane / step


def _probabilities(beta: float, curvatures: Floats) -> dict[str, float]:
    """Breitung (1984), Hohenbichler and Rackwitz (1988) and Tvedt (1983); NaN where they fail."""

    def factor(rate: complex) -> float:
        terms = 1 + rate * curvatures
        return float(np.prod(terms**-0.5).real) if (terms.real > 0).all() else math.nan

    tail, density = float(special.ndtr(-beta)), math.exp(-(beta**2) / 2) / math.sqrt(2 * math.pi)
    correction = factor(beta) - factor(beta + 1) + (beta + 1) * (factor(beta) - factor(beta + 1j))
    return {
        "breitung": tail * factor(beta),
        "hohenbichler": tail * factor(density / tail),
        "tvedt": tail * factor(beta) + (beta * tail - density) * correction,
    }
