"""Placing the intensities, and putting the problem to each method."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import xarray as xr

from sidesway.tasks.stripes import problem as stripes
from sidesway.tasks.stripes.methods import METHODS
from sidesway.tasks.stripes.search import SearchError, key_intensities, span
from sidesway.tasks.stripes.settings import StripesSettings
from sidesway.workflows.stripes.settings import StripesStudy
from sidesway.workflows.study.analyses import Analyses


def pose(
    study: StripesStudy, analyses: Analyses, samples: xr.Dataset, analyze: stripes.Analyze
) -> stripes.Problem:
    settings, z = study.stripes, samples["z"].to_numpy()
    problem = stripes.Problem(
        intensities=np.array(settings.intensities, dtype=float),
        limits=np.array(settings.drift_limits),
        records=len(analyses.records),
        # Sample 0 is the mean model, and no random draw. It serves if there is no other.
        models=z[1:] if z[1:].size else z[:1],
        adaptive_samples=settings.adaptive_samples,
        collapse_drift=settings.collapse_drift,
        seed=study.study.seed,
    )
    if isinstance(settings.intensities, list):
        return problem
    keys = key_intensities(problem, analyze)
    return replace(problem, intensities=span(keys, settings.intensities))


def solve(
    problem: stripes.Problem, settings: StripesSettings, analyzer: Callable[[str], stripes.Analyze]
) -> tuple[dict[str, stripes.Estimate], list[str]]:
    """Each chosen method's curves, and why any of them has none."""
    estimates: dict[str, stripes.Estimate] = {}
    notices = []
    for name, method in METHODS.items():
        if name in settings.methods:
            try:
                estimates[name] = method(problem, analyzer(name))
            except SearchError as error:
                shape = len(problem.limits), len(problem.intensities)
                estimates[name] = stripes.Estimate(np.full(shape, np.nan))
                notices.append(f"{name} has no curves, for want of key intensities: {error}")
    return estimates, notices
