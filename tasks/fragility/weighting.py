"""The direct route to a site's fragility: weight the records to match its targets, and count.

It assumes nothing of how capacity depends on the records, so it is a check on the fitted trend.
"""

import numpy as np
from scipy import optimize, special

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.fragility.targets import Targets

# What it costs to miss the targets: their means are all but met, and their covariance roughly.
_SLACK_OF_MEANS, _SLACK_OF_SPREAD = 1e-3, 0.1
# A match is within this many of the records' deviations, and rests on this many records.
_LARGEST_MISS, _FEWEST_RECORDS = 0.1, 4
_MOST_UNKNOWN = 0.05


def matching_weights(x: Floats, mean: Floats, covariance: Floats) -> Floats:
    """The most even weights (Hainmueller 2012) that give `x` (record, k) these moments."""
    scale = np.maximum(x.std(axis=0), 1e-6)
    z, (row, column) = (x - mean) / scale, np.triu_indices(len(mean))
    spread = z[:, row] * z[:, column] - (covariance / np.outer(scale, scale))[row, column]
    misses = np.hstack([z, spread])
    slack = np.repeat([_SLACK_OF_MEANS, _SLACK_OF_SPREAD], [len(mean), len(row)])

    def dual(pull: Floats) -> tuple[float, Floats]:
        logs = misses @ pull
        weights = np.exp(logs - logs.max())
        value = logs.max() + np.log(weights.sum()) + slack @ pull**2 / 2
        return value, weights @ misses / weights.sum() + slack * pull

    pull = optimize.minimize(dual, np.zeros(len(slack)), jac=True, method="L-BFGS-B").x
    return special.softmax(misses @ pull)


def weighted_probability(
    logs: Floats, censored: Flags, x: Floats, targets: Targets
) -> tuple[Floats, Floats]:
    """At each Sa, the weighted share of capacities under it, and the effective number of records.

    The share is NaN where the records cannot be made to match, or were not run so high.
    """
    used = np.isfinite(logs).any(axis=0)
    logs, censored, x = logs[:, used], censored[:, used], x[used]
    shares, effective = np.full((2, len(targets.sa)), np.nan)
    for index, (mean, covariance) in enumerate(zip(targets.mean, targets.covariance, strict=True)):
        if np.any((mean[1:] < x.min(axis=0)) | (mean[1:] > x.max(axis=0))):
            continue
        weights = matching_weights(x, mean[1:], covariance[1:, 1:])
        effective[index] = 1 / np.sum(weights**2)
        missed = np.abs(weights @ x - mean[1:]) > _LARGEST_MISS * x.std(axis=0) + 1e-9
        # A record's own Sa is normal about the hazard's, given its shape.
        slopes = np.linalg.pinv(covariance[1:, 1:]) @ covariance[0, 1:]
        own = np.log(targets.sa[index]) + mean[0] + (x - mean[1:]) @ slopes
        std = np.sqrt(max(covariance[0, 0] - slopes @ covariance[0, 1:], 1e-18))
        passed = special.ndtr((own - logs) / std)
        share, unknown = (
            np.nanmean(passed * kind, axis=0) @ weights for kind in (~censored, censored)
        )
        if effective[index] >= _FEWEST_RECORDS and unknown <= _MOST_UNKNOWN and not missed.any():
            shares[index] = share
    return shares, effective
