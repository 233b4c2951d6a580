"""The group `stripes`: each method's curves, their errors against Monte Carlo, and their cost."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.labeled import labeled
from sidesway.tasks.stripes.cornell import power_law
from sidesway.tasks.stripes.counts import count, fit_curve
from sidesway.tasks.stripes.methods import LEAST_COMPARED, errors
from sidesway.tasks.stripes.problem import Estimate, Problem
from sidesway.workflows.stripes.rounds import Rounds, log_drift

_CURVES, _STATES = ("method", "damage_state", "sa"), ("method", "damage_state")


def compare(
    problem: Problem, states: list[str], estimates: Mapping[str, Estimate], rounds: Rounds
) -> xr.Dataset:
    """The errors are NaN without Monte Carlo. The attribute `rounds` lists each method's cubes."""
    used = {method: rounds.used[method] for method in estimates}
    variables = _curves(problem, estimates) | _costs(used, rounds.cubes)
    if "monte-carlo" in rounds.cubes:
        variables |= _counts(problem, rounds.cubes["monte-carlo"])
    if "cornell" in estimates:
        variables |= _power_law(rounds.cubes["cornell"])
    coordinates = {
        "method": list(estimates),
        "damage_state": states,
        "drift_limit": labeled("damage_state", problem.limits, "peak story drift ratio"),
        "sa": labeled("sa", problem.intensities, "Sa(T1), at the mean model's period", "g"),
    }
    return xr.Dataset(variables, coordinates, {"rounds": used})


def _curves(problem: Problem, estimates: Mapping[str, Estimate]) -> dict[str, xr.Variable]:
    probability = np.array([estimate.probability for estimate in estimates.values()])
    unknown = np.full(probability.shape[1:], np.nan)
    noise = [unknown if e.standard_error is None else e.standard_error for e in estimates.values()]
    reference = estimates.get("monte-carlo", Estimate(unknown)).probability
    error, difference = errors(probability, reference)
    fits = [[fit_curve(problem.intensities, curve) for curve in curves] for curves in probability]
    about_error = f"mean of |P - P_mc| / P_mc where P_mc >= {LEAST_COMPARED}"
    return {
        "probability": labeled(_CURVES, probability, "probability of exceeding the drift limit"),
        "standard_error": labeled(_CURVES, noise, "sampling error, where the method knows it"),
        "error": labeled(_STATES, error, about_error, "percent"),
        "max_difference": labeled(_STATES, difference, "largest |P - P_mc|"),
        "median": labeled(
            _STATES, [[fit.median for fit in row] for row in fits], "median of a lognormal fit", "g"
        ),
        "dispersion": labeled(
            _STATES, [[fit.dispersion for fit in row] for row in fits], "its std of ln Sa"
        ),
    }


def _costs(
    used: Mapping[str, list[str]], cubes: Mapping[str, xr.Dataset]
) -> dict[str, xr.Variable]:
    tally = {
        name: np.bincount(cube["outcome"].to_numpy().ravel(), minlength=len(Outcome) + 1)
        for name, cube in cubes.items()
    }
    counts = np.array([sum(tally[name] for name in names) for names in used.values()])
    return {
        "analyses": labeled("method", counts[:, 1:].sum(axis=1), "time histories used"),
        "collapses": labeled("method", counts[:, Outcome.COLLAPSE], "of those, collapses"),
        "lost": labeled("method", counts[:, Outcome.LOST], "lost solutions, taken as collapses"),
        "missing": labeled("method", counts[:, 0], "further analyses, whose tasks failed"),
    }


def _power_law(cube: xr.Dataset) -> dict[str, xr.Variable]:
    a, b, scatter = power_law(cube["sa"].to_numpy().ravel(), log_drift(cube).ravel())
    return {
        "cornell_a": labeled((), a, "a of drift = a Sa^b, with Sa in g"),
        "cornell_b": labeled((), b, "b of drift = a Sa^b"),
        "cornell_scatter": labeled((), scatter, "standard deviation of ln drift about that line"),
    }


def _counts(problem: Problem, cube: xr.Dataset) -> dict[str, xr.Variable]:
    stripes = log_drift(cube).reshape(-1, len(problem.intensities)).T
    exceeded, trials = count(stripes, problem.limits)
    return {
        "exceeded": labeled(_CURVES[1:], exceeded, "Monte Carlo's runs past the drift limit"),
        "trials": labeled("sa", trials, "Monte Carlo's runs that have a result"),
    }
