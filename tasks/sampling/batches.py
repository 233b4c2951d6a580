"""The samples of an adaptive study: a Latin hypercube, then batches that are each one too.

Every batch is picked from a numbered list of candidates, so the seed and the numbers that were
picked give all the samples again.
"""

from collections.abc import Sequence

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.sampling.hypercube import latin_hypercube, study_normals

FIRST, BATCH, CANDIDATES = 32, 16, 512


def candidate(batch: int, number: int, dimension: int, seed: int) -> Floats:
    """(sample, variable): one of the ways to fill a batch. Both count from 0."""
    return latin_hypercube(BATCH, dimension, np.random.SeedSequence([seed, 3, batch, number]))


def batched_normals(picked: Sequence[int], dimension: int, seed: int) -> Floats:
    """The study's Z, with the mean model first."""
    later = (candidate(batch, number, dimension, seed) for batch, number in enumerate(picked))
    return np.vstack([study_normals(FIRST, dimension, seed), *later])
