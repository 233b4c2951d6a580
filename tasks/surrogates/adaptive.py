"""How well the samples so far fix the total fragility, and which batch would help most.

Gaussian processes of each model's mean and σ of ln Sa give the total curve of all possible models.
The samples' own curve differs from it by an imbalance, which the next batch is picked to cancel.
What the processes cannot predict averages out as in any sample, and cross-validation gives its
size. So the curve comes from the analyses alone, with equal weights, and a poor fit costs samples.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.sampling.batches import BATCH, CANDIDATES, FIRST, candidate
from sidesway.tasks.surrogates.surrogate import train
from sidesway.tasks.surrogates.training import FEWEST_SAMPLES, Training

CONFIDENCE = 0.95
_TARGETS, _FOLDS = ("mean_ln_sa", "std_ln_sa"), 5
# Places on the curve, in dispersions from its median.
_PLACES = np.linspace(-2.5, 2.5, 21)


class Outlook(NamedTuple):
    """The widest half-width of the confidence interval of a probability, and the next batch.

    `precision` is NaN if too few samples have a curve.
    """

    precision: float
    pick: int


def look_ahead(training: Training, seed: int) -> Outlook:
    observed = np.array([training.values(target) for target in _TARGETS])
    rows = 1 + np.flatnonzero(np.isfinite(observed[:, 1:]).all(axis=0))
    if len(rows) < FEWEST_SAMPLES or not observed[1, rows].any():
        return Outlook(math.nan, 0)
    batch, dimension = (len(training.z) - 1 - FIRST) // BATCH, len(training.variables)
    z = np.vstack([candidate(batch, number, dimension, seed) for number in range(CANDIDATES)])
    held_out, predicted = zip(*(_fit(training, name, z, seed) for name in _TARGETS), strict=True)
    observed, count = observed[:, rows], len(rows)
    own = _pull(observed, observed)
    by_candidate = _pull(np.array(predicted), observed).reshape(-1, CANDIDATES, BATCH).mean(axis=2)
    population = by_candidate.mean(axis=1)
    imbalance = own.mean(axis=1) - population
    unexplained = own - _pull(np.array(held_out)[:, rows], observed)
    variance = (unexplained**2).mean(axis=1) / count + by_candidate.var(axis=1) / CANDIDATES
    scatter = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * np.sqrt(variance)
    left = count * imbalance[:, None] + BATCH * (by_candidate - population[:, None])
    return Outlook(float(np.max(np.abs(imbalance) + scatter)), int((left**2).sum(axis=0).argmin()))


def _fit(training: Training, target: str, z: Floats, seed: int) -> tuple[Floats, Floats]:
    """A target as predicted for each sample by a fit without it, and at `z`."""
    values, rows = training.values(target), training.rows(target)
    if not len(rows):  # It is the same in every sample.
        return values, np.full(len(z), np.nanmean(values[1:]))
    fit, held_out = train("gp", target, training, _FOLDS, seed), values.copy()
    held_out[rows] = fit.held_out
    return held_out, fit.member.predict(z)


def _pull(models: Floats, samples: Floats) -> Floats:
    """(place, model): how far each model draws the probabilities of the samples' total curve.

    Both are (mean and σ of ln Sa, model). To first order, the curve of any set of models differs
    from the samples' by the average of this over the set.
    """
    center = samples[0].mean()
    variance = samples[0].var() + np.mean(samples[1] ** 2)
    shift = (models[0] - center) / math.sqrt(variance)
    stretch = (shift**2 + models[1] ** 2 / variance - 1) / 2
    places = _PLACES[:, None]
    return -np.exp(-(places**2) / 2) / math.sqrt(2 * math.pi) * (shift + places * stretch)
