"""Which of a study's samples the surrogates learn from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.samples import TARGETS, sample_statistics
from sidesway.tasks.surrogates.features import Features

FEWEST_SAMPLES = 10
# A mean over fewer of the records says more about which are missing than about the model.
_LEAST_SHARE_OF_RECORDS = 0.9


def usable_targets(capacities: Capacities) -> Floats:
    """(target, sample), with NaN for a sample that lacks many of the records that others have."""
    targets = np.array(sample_statistics(capacities.sa, capacities.censored))
    counts = np.sum(capacities.cause != 0, axis=1)
    return np.where(counts >= _LEAST_SHARE_OF_RECORDS * counts.max(), targets, np.nan)


@dataclass(frozen=True, eq=False)
class Training:
    """Z (sample, variable) and the targets (target, sample).

    Sample 0, the mean model, is never trained on, so that predicting it is a real test.
    """

    variables: tuple[str, ...]
    z: Floats
    targets: Floats
    physical: Features
    incomplete: str = ""

    def rows(self, target: str) -> np.ndarray:
        """The samples to learn this target from: none, if they are too few or all alike."""
        values = self.values(target)
        rows = 1 + np.flatnonzero(np.isfinite(values[1:]))
        enough = len(rows) >= FEWEST_SAMPLES and np.ptp(values[rows]) > 1e-9
        return rows if enough else rows[:0]

    def values(self, target: str) -> Floats:
        return self.targets[list(TARGETS).index(target)]

    def notices(self) -> Iterator[str]:
        samples = len(self.z) - 1
        if samples < FEWEST_SAMPLES:
            yield f"Surrogates were skipped: they need {FEWEST_SAMPLES} samples or more."
            return
        for target, (label, _) in TARGETS.items():
            count = len(self.rows(target))
            if not count:
                yield f"Surrogates of {label} were skipped: too few samples have different values."
            elif count < samples:
                yield (
                    f"Surrogates of {label} leave out {samples - count:,} of {samples:,} samples, "
                    "which have too few curves that ended in collapse."
                )
