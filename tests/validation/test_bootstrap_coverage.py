"""How often the 95% bounds hold the truth, on tables drawn from a known crossed model.

Run with `pytest -s -m ''` to see the shares.
"""

import numpy as np
import pytest
from scipy.special import ndtr

from sidesway.tasks.fragility.bootstrap import interval, replicate

TRIALS, MEAN = 400, 0.3
BY_SAMPLE, BY_RECORD, BY_CELL = 0.38, 0.35, 0.2
POINTS = np.array([-2.0, -1.0, 0.0, 1.0])


def table(samples, records, random):
    models = BY_SAMPLE * (samples > 1) * random.normal(size=(samples, 1))
    cells = BY_CELL * random.normal(size=(samples, records))
    return MEAN + models + BY_RECORD * random.normal(size=records) + cells


@pytest.mark.parametrize(
    ("samples", "records", "highest"),
    [
        (1, 44, np.inf),
        (5, 5, np.inf),
        (30, 22, 0.6),
        pytest.param(16, 44, np.inf, marks=pytest.mark.slow),
        pytest.param(281, 44, np.inf, marks=pytest.mark.slow),
    ],
)
def test_bounds_cover_the_median_the_dispersion_and_the_curve(samples, records, highest):
    random = np.random.default_rng(0)
    dispersion = np.linalg.norm([BY_SAMPLE * (samples > 1), BY_RECORD, BY_CELL])
    truth, hits = np.array([np.exp(MEAN), dispersion, *ndtr(POINTS)]), []
    for seed in range(TRIALS):
        logs = table(samples, records, random)
        medians, spreads = replicate(np.minimum(logs, highest), logs > highest, 0.95, 200, seed)
        curves = ndtr((MEAN + dispersion * POINTS - np.log(medians)[:, None]) / spreads[:, None])
        lower, upper = interval(np.column_stack([medians, spreads, curves]), 0.95)
        hits.append((lower <= truth) & (truth <= upper))
    coverage = np.mean(hits, axis=0)
    print(f"{samples} x {records}: median, dispersion, P at {ndtr(POINTS).round(2)}: {coverage}")
    assert np.all((coverage >= 0.9) & (coverage <= 0.99))


def test_resampling_cells_one_by_one_would_not():
    random, hits = np.random.default_rng(0), []
    for seed in range(100):
        cells = table(16, 44, random).reshape(1, -1)
        lower, upper = interval(replicate(cells, cells > np.inf, 0.95, 200, seed)[0], 0.95)
        hits.append(lower <= np.exp(MEAN) <= upper)
    print(f"16 x 44, cell by cell: median: {np.mean(hits)}")
    assert np.mean(hits) < 0.5
