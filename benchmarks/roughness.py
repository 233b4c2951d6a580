"""How well any surrogate could do: the part of each target that jumps as a model barely changes.

Usage: python benchmarks/roughness.py STORE [COUNT]. STORE is a finished ida study with surrogates.

Each of COUNT samples gets a twin, a twentieth of a standard deviation away in every Z. That is far
nearer than any two samples are, so no surrogate fitted to them can foresee how twins differ, beyond
its own smooth slope. Taken as noise, that difference bounds R.
"""

import sys

import numpy as np

import sidesway
from sidesway.storage.store import open_store
from sidesway.tasks.fragility.samples import TARGETS, sample_statistics
from sidesway.tasks.ida.capacity import Cause
from sidesway.workflows.ida import curve_job
from sidesway.workflows.sampling import Sampling

SHIFT = 0.05


def analyzed(job, values):
    """The three targets of one model."""
    rows = [[record, *values] for record in range(len(job.analyses.records))]
    curves = list(job(np.array(rows)))
    sa, cause = (
        np.array([[c[name] for c in curves]]) for name in ("collapse_sa", "collapse_cause")
    )
    return np.ravel(sample_statistics(sa, cause == Cause.CENSORED))


def main(location, count=40):
    store, generator = open_store(location), np.random.default_rng(0)
    z, fragility = store.read("samples")["z"].to_numpy(), store.read("fragility")
    chosen = 1 + generator.permutation(len(z) - 1)[: int(count)]
    twins = z[chosen] + SHIFT * generator.standard_normal(z[chosen].shape)
    values, job = Sampling(**store.study["sampling"]).distribution().values(twins), curve_job(store)
    found = np.transpose([analyzed(job, row) for row in values])
    print(f"{'target':12}{'scatter':>9}{'noise':>9}{'best R':>9}   its 90% bounds")
    for target, of_twins in zip(TARGETS, found, strict=True):
        own, smooth = (
            fragility[target].to_numpy(),
            sidesway.load_surrogate(location, target).predict,
        )
        squares = (of_twins - own[chosen] - (smooth(twins) - smooth(z[chosen]))) ** 2 / 2
        resampled = generator.choice(squares, (2000, len(squares))).mean(axis=1)
        noise = np.append(squares.mean(), np.quantile(resampled, [0.95, 0.05]))
        best, low, high = np.sqrt(1 - noise / own[1:].var(ddof=1))
        print(
            f"{target:12}{own[1:].std(ddof=1):9.4f}{noise[0] ** 0.5:9.4f}{best:9.3f}"
            f"   {low:.3f} to {high:.3f}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
