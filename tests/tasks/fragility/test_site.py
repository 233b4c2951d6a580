"""The parts of a site-specific rate, each against a route of its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.components import Conversion, conversion
from sidesway.tasks.fragility.hazard import Hazard, collapse_rate, occurrence, rate_grid
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.loss import in_each_state
from sidesway.tasks.fragility.scenario import Scenario, beyond_models, conditional, modeled_band
from sidesway.tasks.fragility.site import site_probability
from sidesway.tasks.fragility.targets import Target, Targets, site_targets
from sidesway.tasks.fragility.trend import fit_trend, resampled_trends
from sidesway.tasks.fragility.weighting import matching_weights, weighted_probability
from sidesway.tasks.motions.measures import measure
from sidesway.tasks.motions.pairs import joined
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.spectra import spectrum

HAZARD = Hazard([0.01, 10], [1e-4 * 0.01**-2.5, 1e-4 * 10**-2.5])
TRUTH = np.array([0.2, 1.1, -0.2])


def table(samples, records, seed=0):
    random = np.random.default_rng(seed)
    x = random.normal([0.4, 1.8], [0.35, 0.6], (records, 2))
    by_sample = 0.3 * random.normal(size=(samples, 1)) * (samples > 1)
    rest = 0.17 * random.normal(size=records) + 0.1 * random.normal(size=(samples, records))
    return TRUTH[0] + x @ TRUTH[1:] + by_sample + rest, x


def test_one_models_trend_is_least_squares():
    logs, x = table(1, 20)
    found = fit_trend(logs, logs > 9, x)
    expected, squares, *_ = np.linalg.lstsq(np.column_stack([np.ones(20), x]), logs[0])
    np.testing.assert_allclose(found.coefficients, expected)
    assert found.dispersion == pytest.approx(np.sqrt(squares[0] / 17))
    assert np.isnan(fit_trend(logs[:, :5], logs[:, :5] > 9, x[:5]).dispersion)


def test_a_censored_trend_is_the_likeliest():
    logs, x = table(6, 30)
    logs, censored = np.minimum(logs, 0.4), logs > 0.4
    logs[2, 3] = np.nan

    def cost(values):
        curve = stats.norm(values[0] + x @ values[1:3], np.exp(values[3]))
        return -np.nansum(np.where(censored, curve.logsf(logs), curve.logpdf(logs)))

    expected = optimize.minimize(cost, [0, 1, 0, -1]).x
    assert 0.3 < censored.mean() < 0.6
    np.testing.assert_allclose(fit_trend(logs, censored, x).coefficients, expected[:3], atol=1e-3)


@pytest.mark.slow
def test_the_bounds_on_a_sites_rate_hold_the_truth():
    sa = rate_grid([Fragility(1.5, 0.5)])[::3]
    target = Target(sa=1, sa_ratio=2.2, sa_ratio_log_std=0.25, d5_75=9, d5_75_log_std=0.4)
    targets, often = site_targets([target], HAZARD, Conversion(), 1, sa), occurrence(HAZARD, sa)
    truth, held = site_probability(TRUTH, np.sqrt(0.3**2 + 0.17**2 + 0.1**2), targets) @ often, 0
    for seed in range(200):
        logs, x = table(16, 30, seed)
        rates = site_probability(*resampled_trends(logs, logs > 9, x, 0.8, seed), targets) @ often
        held += np.quantile(rates, 0.1) < truth < np.quantile(rates, 0.9)
    assert 0.73 < held / 200 < 0.87


@pytest.mark.parametrize("model", ["BSSA14", "ASK14", "CB14", "CY14"])
def test_a_scenarios_shape_is_that_of_pygmms_conditional_mean_spectrum(model):
    import pygmm
    from pygmm.baker_jayaram_2008 import calc_cond_mean_spectrum

    given = pygmm.Scenario(mag=7, dist_jb=12, v_s30=400, mechanism="SS")
    spectral, periods = pygmm.BooreStewartSeyhanAtkinson2014(given), np.arange(20, 301) / 100
    moments = spectral.interp_ln_spec_accels(periods), spectral.interp_ln_stds(periods)
    expected = [
        np.log(s) - calc_cond_mean_spectrum(periods, *moments, 1, np.log(s))[0].mean()
        for s in (0.3, 1.5)
    ]
    scenario = Scenario(magnitude=7, distance=12, vs30=400, model=model)
    mean = conditional(scenario, 1.0, np.array([0.3, 1.5]))[0]
    np.testing.assert_allclose(mean[:, 0], expected, atol=0.005 if model == "BSSA14" else 0.12)
    assert list(beyond_models(scenario)) == []


def test_a_scenarios_moments_are_those_of_simulated_earthquakes():
    import pygmm
    from pygmm.baker_jayaram_2008 import calc_correls

    given = pygmm.Scenario(mag=6.5, dist_jb=20, dist_rup=20, v_s30=300, mechanism="RS")
    spectral, duration = (
        pygmm.BooreStewartSeyhanAtkinson2014(given),
        pygmm.AfshariStewart2016(given),
    )
    periods = 0.3 * np.append(1, modeled_band(0.3))
    rho = np.eye(30)
    rho[:-1, :-1] = [calc_correls(periods, period) for period in periods]
    knots = np.log([0.01, 0.09, 0.3, 1.4]), [-0.45, -0.39, -0.39, -0.06]
    rho[-1, :-1] = rho[:-1, -1] = np.interp(np.log(periods), *knots)
    z = np.random.default_rng(0).multivariate_normal(np.zeros(30), rho, 100_000, method="eigh")
    logs = spectral.interp_ln_spec_accels(periods) + z[:, :-1] * spectral.interp_ln_stds(periods)
    seconds = np.log(duration.duration["D_5t75"]) + z[:, -1] * duration.std_err["D_5t75"]
    near = np.abs(z[:, 0] - 1.5) < 0.15
    x = np.array([logs[:, 0] - logs[:, 1:].mean(axis=1), seconds])[:, near]
    scenario = Scenario(magnitude=6.5, distance=20, vs30=300, mechanism="reverse")
    mean, covariance, epsilon = conditional(scenario, 0.3, np.exp([logs[near, 0].mean()]))
    np.testing.assert_allclose(mean[0], x.mean(axis=1), atol=0.02)
    np.testing.assert_allclose(covariance, np.cov(x), rtol=0.06, atol=0.004)
    assert epsilon == pytest.approx(1.5, abs=0.02)


def test_a_scenario_beyond_the_models_is_told_and_a_long_period_still_has_a_target():
    scenario = Scenario(magnitude=8.2, distance=20, vs30=400)
    assert ["scenario.magnitude is 8.2" in notice for notice in beyond_models(scenario)] == [True]
    assert np.isfinite(conditional(scenario, 5.0, np.array([0.2]))[0]).all()


def test_targets_are_joined_in_ln_sa_and_level_beyond():
    given = [
        Target(sa=4, sa_ratio=4, sa_ratio_log_std=0.4),
        Target(return_period=1e4, sa_ratio=1, sa_ratio_log_std=0.2),
    ]
    targets = site_targets(given, HAZARD, Conversion(), 1, np.array([0.1, 1, 2, 9]))
    np.testing.assert_allclose(np.exp(targets.mean[:, 1]), [1, 1, 2, 4])
    np.testing.assert_allclose(targets.covariance[:, 1, 1] ** 0.5, [0.2, 0.2, 0.3, 0.4])


def test_weighted_records_count_what_the_trend_predicts():
    logs, x = table(20, 2000)
    logs += 0.3 * np.linspace(-1, 1, 20)[:, None] - (logs - logs.mean()).mean(axis=1, keepdims=True)
    mean, covariance = np.array([-0.04, 0.7, 2.1]), np.diag([0.04, 0.07, 0.16])
    covariance[0, 1] = covariance[1, 0] = 0.03
    weights = matching_weights(x, mean[1:], covariance[1:, 1:])
    np.testing.assert_allclose(weights @ x, mean[1:], atol=0.002)
    np.testing.assert_allclose(np.cov(x.T, aweights=weights), covariance[1:, 1:], atol=0.025)
    means = np.array([mean, mean, mean, [0, 3, 2]])
    targets = Targets(np.array([1.2, 1.8, 2.6, 1.8]), means, np.array([covariance] * 4))
    trend, counted = (
        fit_trend(logs, logs > 9, x),
        weighted_probability(logs, logs > 9, x, targets)[0],
    )
    fitted = site_probability(trend.coefficients, trend.dispersion, targets)
    np.testing.assert_allclose(counted[:3], fitted[:3], atol=0.015)
    assert np.isnan(counted[3]) and fitted[0] < 0.25 < 0.75 < fitted[2]


@pytest.mark.parametrize("hazard", [HAZARD, Hazard([0.1, 1, 1.5, 2], [1e-2, 1e-4, 1e-5, 0])])
def test_a_tabulated_curve_gives_the_rate_of_the_lognormal(hazard):
    curve = Fragility(1.4, 0.45)
    sa = rate_grid([curve, Fragility(0.3, 0.3)])
    rate = curve.probability(sa) @ occurrence(hazard, sa)
    assert rate == pytest.approx(collapse_rate(curve, hazard), rel=2e-3)


def test_crossing_curves_never_give_a_negative_probability():
    shares = in_each_state(np.array([[0.1, 0.9], [0.2, 0.5], [0.05, 0.4]]))
    np.testing.assert_allclose(shares, [[0, 0.4], [0.15, 0.1], [0.05, 0.4]])


def test_records_without_their_pairs_convert_much_as_with_them():
    records = read("farfield")
    sa = np.array([spectrum(record, 1.0)[0] for record in records])
    exact = conversion(records, sa, 1.0, "geomean")
    np.testing.assert_allclose(
        sa * np.exp(exact.by_record), np.sqrt(sa[::2] * sa[1::2]).repeat(2), rtol=1e-3
    )
    nameless = [replace(record, name=f"motion {index} of") for index, record in enumerate(records)]
    likely = conversion(nameless, sa, 1.0, "geomean")
    logs = np.log([[measure(record, "sa_ratio", 1.0) for record in records]])
    curves = [way.of_capacities(logs, logs > 9) for way in (exact, likely)]
    assert likely.unknown > 0.1 and exact.unknown == 0
    assert curves[1].dispersion == pytest.approx(curves[0].dispersion, rel=0.01)
    assert curves[0].dispersion < 0.95 * exact.of_curve(Fragility(1, logs.std())).dispersion


def test_two_components_convert_to_the_other_measure_of_both():
    first = read("farfield:1a")[0]
    # Along one line, RotD50 is the peak along it over √2.
    pair = joined(first, replace(first, acceleration=first.acceleration * 3))
    geomean = np.sqrt(3) * spectrum(first, 1.0)
    assert np.exp(conversion([pair], geomean, 1.0, "rotd50").by_record) == pytest.approx(
        (5 / 3) ** 0.5, rel=1e-3
    )
    assert conversion([pair], geomean, 1.0, "geomean").by_record == pytest.approx([0])
    with pytest.raises(InputError, match=r"hazard\.component"):
        conversion([pair], geomean, 1.0, "single")
