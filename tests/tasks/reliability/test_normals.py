import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from sidesway import reliability
from sidesway.tasks.reliability import compiled, normals
from sidesway.tasks.sampling import marginals


@pytest.mark.parametrize("module", [normals, compiled])
def test_bulk_normals_are_normal_and_independent(module):
    z = module.normals(np.random.default_rng(0), 4, 100_001)
    assert stats.kstest(z.ravel(), "norm").pvalue > 0.01
    assert stats.kstest(np.square(z).sum(axis=0), stats.chi2(4).cdf).pvalue > 0.01
    assert np.corrcoef(np.vstack([z, z**2])) == pytest.approx(np.eye(8), abs=0.012)


def test_compiled_normals_are_box_and_mullers_of_numpys_own_words():
    lanes, pairs = 160, 500
    z = compiled.normals(np.random.default_rng(1), 2 * pairs, lanes).reshape(pairs, 2, lanes)
    states = np.random.default_rng(1).bit_generator.random_raw((4, lanes))
    for lane in range(lanes):
        generator = np.random.SFC64()
        generator.state = generator.state | {"state": {"state": states[:, lane]}}
        words = generator.random_raw(pairs)
        radius = np.sqrt(-2 * np.log1p(-(words >> 24).astype(float) / 2**40))
        angle = 2 * np.pi * (words % 2**24 + 0.5) / 2**24
        expected = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        np.testing.assert_allclose(z[..., lane], expected, atol=2e-5)


def test_compiled_marginals_are_the_plain_ones():
    laws = [marginals.lognormal_by_median(7, log_std) for log_std in (1e-9, 0.3, 3, 10)]
    laws += [marginals.normal(1e9, 1), marginals.gumbel(5, 1)]
    z = np.linspace(-7.5, 7.5, 101)
    found = compiled.from_normals(laws, np.tile(z, (len(laws), 1)))
    np.testing.assert_allclose(found, [law.from_normal(z) for law in laws], rtol=1e-11)


@pytest.mark.parametrize("rho", [0, 0.6])
def test_a_long_run_gives_the_closed_form(rho):
    variables = {
        "r": {"distribution": "lognormal", "median": 3, "log_std": 0.3},
        "u": {"distribution": "uniform", "lower": 0, "upper": 1},
        "s": {"distribution": "normal", "mean": 0, "std": 0.3},
    }
    # The correlation of r itself with s, when that of its logarithm is rho.
    own = rho * 0.3 / np.sqrt(np.expm1(0.09))
    options = {"correlation": [[1, 0, own], [0, 1, 0], [own, 0, 1]], "target_cov": 0.02}
    result = reliability(
        "where(u < 0.1, log(r) + s, 1)", variables, method="monte-carlo", **options
    )
    exact = 0.1 * ndtr(-np.log(3) / np.sqrt(0.18 * (1 + rho)))
    assert result.calls > 10**6 and result.pf == pytest.approx(exact, rel=0.06)
