"""First-order high-dimensional model representation, plain and state by state (SI-HDMR).

Asadi and Abbasi (2024). A quantity is found at a center and at the two ends of each variable alone,
and is taken to be f0 + Σ fi(xi), each fi a quadratic. The first variable is ln Sa; the others are
the standard normals behind the model's, so that skewed and correlated ones have valid ends too.
"""

import math
from collections.abc import Callable

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.stripes.demand import Demand, exceedance, summarize
from sidesway.tasks.stripes.problem import Analyze, Design, Estimate, Problem
from sidesway.tasks.stripes.search import state_ranges

END = 2.0  # standard deviations
_BATCH, _MOST_BATCHES, _SETTLED = 50, 200, 0.02


def hdmr(problem: Problem, analyze: Analyze) -> Estimate:
    """Surfaces for λ, β and the share of collapses, over the whole range of intensity."""
    ends = problem.intensities[[0, -1]]
    points = summarize(analyze("hdmr", _design(problem, ends))[..., 0])
    # A point at which every record collapses has no drift, and gets the largest there can be.
    fallen = points.collapse == 1
    mean = np.where(fallen, math.log(problem.collapse_drift), points.mean)
    std = np.where(fallen, 0.0 if fallen[0] else points.std[0], points.std)

    def curves(z: Floats) -> Floats:
        x = _coordinates(problem.intensities, ends, z)
        demand = Demand(surface(points.collapse, x).clip(0, 1), surface(mean, x), surface(std, x))
        return exceedance(demand, problem).mean(axis=-1)

    return Estimate(_sampled(curves, problem, "hdmr"))


def si_hdmr(problem: Problem, analyze: Analyze) -> Estimate:
    """For each damage state, a surface for each record between the state's key intensities."""
    keys = state_ranges(problem, analyze)
    # Both keys fall close together if the drift leaps past the two targets.
    keys[:, 0] = np.minimum(keys[:, 0], keys[:, 1] / 1.2)
    return Estimate(np.array([_state(problem, analyze, *each) for each in enumerate(keys)]))


def cuts(dimension: int) -> Floats:
    """(point, variable): the center, then each variable alone at −1, then each alone at +1."""
    return np.vstack([np.zeros(dimension), -np.eye(dimension), np.eye(dimension)])


def surface(values: Floats, x: Floats) -> Floats:
    """The additive quadratic through `values` at the `cuts`, evaluated at `x` (..., variable)."""
    center, (low, high) = values[0], np.split(values[1:], 2)
    return center + x @ ((high - low) / 2) + x**2 @ ((high + low) / 2 - center)


def _state(problem: Problem, analyze: Analyze, state: int, ends: Floats) -> Floats:
    design = _design(problem, ends)
    log_drift = analyze(f"si-hdmr-{state + 1}", design)[..., 0]
    log_drift = log_drift[:, ~np.isnan(log_drift).any(axis=0)]
    cap = math.log(problem.collapse_drift)
    fell = np.isposinf(log_drift).astype(float)
    standing = _as_if_standing(log_drift, np.log(design.sa[:, 0]), cap)
    beyond = np.log(problem.intensities / problem.intensities.clip(*ends))[:, None, None]

    def curve(z: Floats) -> Floats:
        x = _coordinates(problem.intensities, ends, z)
        # A parabola turns back, so past the key intensities drift is taken as proportional to Sa.
        x[..., 0] = x[..., 0].clip(-1, 1)
        drift = surface(standing, x) + beyond
        falls = np.where(beyond < 0, 0.0, surface(fell, x).clip(0, 1))
        falls[(drift > cap) & (beyond > 0)] = 1
        drift, falls = np.minimum(drift, cap).reshape(len(x), -1), falls.reshape(len(x), -1)
        stood = summarize(drift, 1 - falls)
        return exceedance(Demand(falls.mean(axis=-1), stood.mean, stood.std), problem)[state]

    return _sampled(curve, problem, "si-hdmr")


def _as_if_standing(log_drift: Floats, log_sa: Floats, cap: float) -> Floats:
    """(point, record), with each collapse given a drift in proportion to Sa, up to the cap.

    The center takes it from the lower key intensity, and the other points from the center.
    """
    fell, drift = np.isposinf(log_drift), np.minimum(log_drift, cap)
    center = np.where(fell[0], np.minimum(drift[1] + log_sa[0] - log_sa[1], cap), drift[0])
    filled = np.where(fell, np.minimum(center + log_sa - log_sa[0], cap), drift)
    filled[1] = drift[1]
    return filled


def _design(problem: Problem, ends: Floats) -> Design:
    x = cuts(problem.dimension + 1)
    sa = ends[0] * (ends[1] / ends[0]) ** ((x[:, :1] + 1) / 2)
    return Design.crossed(END * x[:, 1:], sa, problem.records)


def _coordinates(sa: Floats, ends: Floats, z: Floats) -> Floats:
    """(intensity, sample, variable), scaled so that every variable's ends are at ±1."""
    x = np.empty((len(sa), len(z), z.shape[1] + 1))
    x[..., 0] = (2 * np.log(sa / ends[0]) / np.log(ends[1] / ends[0]) - 1)[:, None]
    x[..., 1:] = z / END
    return x


def _sampled(estimate: Callable[[Floats], Floats], problem: Problem, purpose: str) -> Floats:
    """Draw models until 50 more change no probability of 0.02 or more by 2% of itself."""
    generator = np.random.default_rng(problem.stream(purpose))
    z = generator.standard_normal((_BATCH * _MOST_BATCHES, problem.dimension))
    result = estimate(z[:_BATCH])
    for batches in range(2, _MOST_BATCHES + 1):
        before, result = result, estimate(z[: batches * _BATCH])
        if not ((result >= 0.02) & (np.abs(result - before) >= _SETTLED * result)).any():
            break
    return result
