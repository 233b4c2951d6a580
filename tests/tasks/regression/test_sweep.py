import numpy as np
import pytest
from scipy import stats

from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.regression.fit import regress
from sidesway.tasks.regression.posterior import Posterior
from sidesway.tasks.regression.sweep import sweep_thresholds

pytestmark = pytest.mark.filterwarnings("ignore:Only . rows")


@pytest.fixture(scope="module")
def fit():
    """Few rows far from the origin: the coefficients are uncertain and strongly correlated."""
    x = np.linspace(100, 110, 10)
    return regress({"x": x, "y": x + np.random.default_rng(0).normal(0, 1, 10)}, "y", ["1", "x"])


@pytest.mark.parametrize("x", [109.0, stats.norm(105, 2)], ids=["fixed", "random"])
def test_against_drawing_the_coefficients_and_the_error_themselves(fit, x):
    rng, count, levels = np.random.default_rng(1), 400_000, [103, 106, 108]
    ratio = np.sqrt(fit.dof / rng.chisquare(fit.dof, count))
    theta = fit.mean + ratio[:, None] * rng.multivariate_normal([0, 0], fit.scale, count)
    inputs = x if isinstance(x, float) else x.rvs(count, random_state=rng)
    y = theta[:, 0] + theta[:, 1] * inputs + fit.sigma * ratio * rng.normal(size=count)
    expected = [np.mean(y < level) for level in levels]
    sweep = sweep_thresholds(fit, levels, {"x": x})
    for method, tolerance in ("form", 0.1), ("monte-carlo", 0.2), ("histogram", 0.05):
        assert sweep.pf[method] == pytest.approx(expected, rel=tolerance, abs=1e-4)


def test_the_coefficients_correlation_is_kept(fit):
    spread = fit.predictive({"x": 105})[1]
    assert spread == pytest.approx(fit.sigma * np.sqrt(1 + 1 / 10))
    assert np.hypot(fit.std[0], 105 * fit.std[1]) > 5 * spread


@pytest.mark.parametrize(
    ("mean", "std", "failure", "thresholds", "betas"),
    [
        (51.99, 6.24, "below", range(35, 61, 5), [2.70, 1.93, 1.13, 0.33, -0.49, -1.29]),
        (
            1778,
            1317,
            "above",
            [500, 1000, 2000, 3000, 4000, 5000],
            [-0.97, -0.59, 0.17, 0.93, 1.68, 2.44],
        ),
    ],
)
def test_the_indices_of_komasi_and_hassanzadeh(mean, std, failure, thresholds, betas):
    model = Posterior("y", ("1",), np.array([mean]), np.zeros((1, 1)), std, 10**6, {})
    sweep = sweep_thresholds(model, list(thresholds), failure=failure)
    assert sweep.beta["form"] == pytest.approx(betas, abs=0.03)
    assert sweep.beta["histogram"] == pytest.approx(betas, abs=0.05)


@pytest.mark.parametrize("failure", ["below", "above"])
def test_the_target_the_calls_and_the_histograms_distribution(fit, failure):
    options = {"failure": failure, "target_cov": 0.02, "max_calls": 30_000}
    with pytest.warns(InputWarning, match="fall short of target_cov = 0.02 at 101, 109"):
        sweep = sweep_thresholds(fit, [101, 105, 109], {"x": 105}, **options)
    for method in "monte-carlo", "histogram":
        assert sweep.converged[method].tolist() == [False, True, False]
    pf = sweep.pf["form"][1]
    assert sweep.calls["monte-carlo"] == pytest.approx(
        [30_000, max(pf, 1 - pf) / min(pf, 1 - pf) / 0.02**2, 30_000], rel=0.2
    )
    assert sweep.calls["histogram"].tolist() == [30_000] * 3 and sweep.calls["form"].max() < 30
    found = sweep.distribution
    exact = fit.probability_below(found.thresholds, {"x": 105})
    assert found.cdf == pytest.approx(exact, abs=0.01)
    assert found.pdf == pytest.approx(np.diff(exact) / np.diff(found.thresholds), abs=0.03)
    pf = exact[35] if failure == "below" else 1 - exact[35]
    assert found.cov[35] == pytest.approx(np.sqrt((1 - pf) / pf / 30_000), rel=0.03)


def test_default_thresholds_span_the_distribution_at_the_medians(fit):
    sweep = sweep_thresholds(fit)
    assert sweep.inputs == {"x": pytest.approx(104.444, abs=1e-3)}
    assert sweep.pf["form"] == pytest.approx(fit.probability_below(sweep.thresholds, sweep.inputs))
    assert sweep.pf["form"][0] < 0.01 < 0.99 < sweep.pf["form"][-1]


def test_extrapolation_and_unused_inputs_are_warned_of(fit):
    with pytest.warns(InputWarning) as caught:
        sweep_thresholds(fit, [120], {"x": 120, "z": 1})
    assert ["not use z" in str(caught[0].message), "extrapolated" in str(caught[1].message)] == [
        1,
        1,
    ]


def test_inputs_where_the_terms_are_undefined_are_refused():
    x = np.linspace(1, 9, 50)
    fit = regress({"x": x, "y": np.log(x) + np.sin(9 * x) / 9}, "y", ["log(x)"])
    with pytest.raises(InputError, match="undefined"):
        sweep_thresholds(fit, [1], {"x": stats.norm(2, 2)})


def test_an_exact_fit_has_nothing_to_sweep():
    x = np.arange(1.0, 60)
    with pytest.warns(InputWarning, match="y is certain: 61"):
        assert not len(sweep_thresholds(regress({"x": x, "y": 2 * x + 1}, "y")).thresholds)
