"""The spectral shape and duration to expect of an earthquake, given its Sa at one period.

This is the conditional spectrum (Baker 2011), with duration beside it (Bradley 2010). pygmm takes a
second to import, so it is imported only when it is asked for something.
"""

import warnings
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from pydantic import Field

from sidesway.tasks.arrays import Floats
from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.motions.measures import SHAPE_BAND

# The periods that the models cover, in seconds.
SHORTEST, LONGEST = 0.01, 10.0
_MODELS = {
    "BSSA14": "BooreStewartSeyhanAtkinson2014",
    "ASK14": "AbrahamsonSilvaKamai2014",
    "CB14": "CampbellBozorgnia2014",
    "CY14": "ChiouYoungs2014",
}
_MECHANISMS = {"strike-slip": "SS", "normal": "NS", "reverse": "RS"}
_KEYS = {"mag": "magnitude", "dist_jb": "distance", "dist_rup": "distance", "v_s30": "vs30"}
# Periods, and the correlation of ln Sa there with ln D5-75 (Bradley 2011).
_WITH_DURATION = ([0.01, 0.09, 0.3, 1.4, 6.5, 10], [-0.45, -0.39, -0.39, -0.06, 0.16, 0])


class Scenario(Settings):
    """[hazard.scenario]: a shallow crustal earthquake, with `distance` in km and `vs30` in m/s."""

    magnitude: float = Field(ge=4, le=8.5)
    distance: float = Field(ge=0, le=400)
    vs30: float = Field(ge=100, le=2000)
    mechanism: Literal["strike-slip", "normal", "reverse"] = "strike-slip"
    model: Literal["BSSA14", "ASK14", "CB14", "CY14"] = "BSSA14"


def modeled_band(period: float) -> Floats:
    """The part of SaRatio's band, in multiples of the period, that the models cover."""
    periods = SHAPE_BAND * period
    return SHAPE_BAND[(periods >= SHORTEST) & (periods <= LONGEST)]


def _correlations(periods: Floats) -> Floats:
    """Of ln Sa at each two periods (Baker and Jayaram 2008)."""
    from pygmm.baker_jayaram_2008 import calc_correls

    return np.array([calc_correls(periods, period) for period in periods])


def conditional(scenario: Scenario, period: float, sa: Floats) -> tuple[Floats, Floats, Floats]:
    """ln SaRatio and ln D5-75 at each Sa: their mean (sa, 2), their covariance, and Sa's ε."""
    periods = period * np.append(1, modeled_band(period))
    spectral, duration = _models(scenario)
    mean = np.append(spectral.interp_ln_spec_accels(periods), np.log(duration.duration["D_5t75"]))
    std = np.append(spectral.interp_ln_stds(periods), duration.std_err["D_5t75"])
    rho = np.eye(len(mean))
    rho[:-1, :-1] = _correlations(periods)
    rho[-1, :-1] = rho[:-1, -1] = np.interp(
        np.log(periods), np.log(_WITH_DURATION[0]), _WITH_DURATION[1]
    )
    epsilon = (np.log(sa) - mean[0]) / std[0]
    means = mean + np.outer(epsilon, rho[0] * std)
    covariance = np.outer(std, std) * (rho - np.outer(rho[0], rho[0]))
    # Both measures are weighted sums of these logarithms.
    weights = np.zeros((2, len(mean)))
    weights[0, 0], weights[0, 1:-1], weights[1, -1] = 1, -1 / (len(periods) - 1), 1
    return means @ weights.T, weights @ covariance @ weights.T, epsilon


def beyond_models(scenario: Scenario) -> Iterator[str]:
    """A notice for each value that a model's authors do not vouch for."""
    for model in _models(scenario):
        limits = {
            _KEYS[each.name]: each for each in model.PARAMS if each.name in _KEYS and each.max
        }
        for key, limit in limits.items():
            if not (limit.min or 0) <= (value := getattr(scenario, key)) <= limit.max:
                yield (
                    f"hazard.scenario.{key} is {value:g}, but the model of {model.NAME} holds from "
                    f"{limit.min or 0:g} to {limit.max:g}, so it was extrapolated."
                )


def _models(scenario: Scenario) -> tuple[Any, Any]:
    """Of Sa and of duration, beside a vertical fault, where all measures of distance agree."""
    import pygmm

    given = pygmm.Scenario(
        mag=scenario.magnitude,
        v_s30=scenario.vs30,
        mechanism=_MECHANISMS[scenario.mechanism],
        dip=90,
        dist_jb=scenario.distance,
        dist_rup=scenario.distance,
        dist_x=-scenario.distance,
    )
    # It warns of every key that is left to its default. `beyond_models` tells what matters.
    with warnings.catch_warnings(action="ignore"):
        return getattr(pygmm, _MODELS[scenario.model])(given), pygmm.AfshariStewart2016(given)
