"""The methods on made-up responses whose answers are known in closed form or by a fine grid."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sidesway.tasks.sampling import latin_hypercube
from sidesway.tasks.stripes.counts import fit_counts, fit_curve
from sidesway.tasks.stripes.hdmr import cuts, surface
from sidesway.tasks.stripes.methods import METHODS, errors
from sidesway.tasks.stripes.problem import Problem
from sidesway.tasks.stripes.search import SearchError, key_intensities, span, state_ranges

LIMITS = np.array([0.015, 0.027, 0.047, 0.071])
SA = np.geomspace(0.15, 2.4, 16)
NORMALS = stats.zscore(stats.norm.ppf((np.arange(15) + 0.5) / 15))
PROBLEM = Problem(SA, LIMITS, records=15, models=latin_hypercube(300, 1, 0))
NO_COLLAPSE = replace(PROBLEM, collapse_drift=1e3)


def sized(problem, dimension, samples=300, **changes):
    return replace(problem, models=latin_hypercube(samples, dimension, 0), **changes)


class Response:
    """ln drift as a function of ln Sa (sample, record, run), z and a normal for each record."""

    def __init__(self, function, collapse_drift=np.inf):
        self.function, self.cap, self.rounds = function, np.log(collapse_drift), {}

    def __call__(self, name, design):
        self.rounds[name] = design.sa.size
        z = np.moveaxis(design.z, -1, 0)[..., None]
        values = self.function(np.log(design.sa), z, NORMALS[: design.sa.shape[1], None])
        return np.where(values > self.cap, np.inf, values)


def power_law(s, z, record):
    return np.log(0.04) + 1.2 * s + 0.3 * record


def softening(s, z, record):
    """Curves that weave, and run away at an intensity that depends on the record and the model."""
    reach = s - 0.12 * z.sum(axis=0) / max(len(z), 1) ** 0.5
    runaway = 0.5 * np.exp(4 * (reach - 0.2 - 0.35 * np.roll(record, 5)))
    return np.log(0.04) + s + 0.25 * record + 0.15 * np.sin(7 * reach + 5 * record) + runaway


def lognormal(mean, std):
    return stats.norm.sf(np.log(LIMITS)[:, None], mean, std)


def test_monte_carlo_adds_the_variances_of_records_and_models():
    response = Response(lambda s, z, r: power_law(s, z, r) + 0.3 * z[0] - 0.2 * z[1])
    found = METHODS["monte-carlo"](sized(NO_COLLAPSE, dimension=2), response).probability
    exact = lognormal(np.log(0.04 * SA**1.2), np.sqrt(0.3**2 + 0.3**2 + 0.2**2))
    assert found == pytest.approx(exact, abs=0.004)


def test_collapses_are_kept_out_of_the_moments_and_failures_out_of_everything():
    def response(name, design):
        one_stripe = np.array([np.log(0.01), np.log(0.04), np.inf, np.inf, np.inf, np.nan])
        return np.broadcast_to(one_stripe[:, None], design.sa.shape)

    problem = replace(PROBLEM, records=6, limits=np.array([0.02, 0.04, 0.1]))
    found = METHODS["monte-carlo"](problem, response).probability[:, 0]
    assert found == pytest.approx([0.6 + 0.4 * 0.5, 0.6 + 0.4 * stats.norm.sf(1), 0.6])


def test_cornell_recovers_a_power_law():
    found = METHODS["cornell"](NO_COLLAPSE, Response(power_law)).probability
    scatter = 0.3 * np.sqrt(465 / 463)
    assert found == pytest.approx(lognormal(np.log(0.04 * SA**1.2), np.hypot(scatter, 0.25)))


def test_cornell_combines_collapses_with_the_runs_that_stand():
    def falling(s, z, record):
        return np.where(s > 0.4 * record, np.inf, np.log(0.001) + s)

    found = METHODS["cornell"](PROBLEM, Response(falling)).probability
    assert found[-1] == pytest.approx(stats.norm.cdf(np.log(SA) / 0.4), abs=0.02)


@given(st.integers(1, 12), st.integers(0, 2**32 - 1))
def test_the_surface_is_exact_on_an_additive_quadratic(dimension, seed):
    generator = np.random.default_rng(seed)
    linear, square = generator.normal(size=(2, dimension))
    x = generator.normal(size=(20, dimension)) * 3

    def f(x):
        return 0.7 + (linear * x + square * x**2).sum(axis=-1)

    assert surface(f(cuts(dimension)), x) == pytest.approx(f(x))


def test_hdmr_is_exact_where_the_moments_are_quadratic_in_intensity():
    def mean(s):
        return np.log(0.04) + s + 0.1 * s**2

    def std(s):
        return 0.3 + 0.05 * s + 0.02 * s**2

    response = Response(lambda s, z, record: mean(s) + std(s) * record)
    found = METHODS["hdmr"](sized(NO_COLLAPSE, dimension=3), response).probability
    assert found == pytest.approx(lognormal(mean(np.log(SA)), std(np.log(SA))))


@pytest.mark.parametrize("method", ["hdmr", "si-hdmr"])
def test_the_surfaces_carry_the_variables(method):
    def function(s, z, record):
        return np.log(0.04) + s + 0.2 * record + 0.3 * z[0] - 0.2 * z[1]

    found = METHODS[method](sized(NO_COLLAPSE, dimension=2), Response(function)).probability
    exact = lognormal(np.log(0.04 * SA), np.sqrt(0.2**2 + 0.3**2 + 0.2**2))
    assert found == pytest.approx(exact, abs=0.04)
    assert found != pytest.approx(lognormal(np.log(0.04 * SA), 0.2), abs=0.1)


def test_si_hdmr_carries_no_collapse_down_to_weak_shaking():
    def one_early(s, z, record):
        return np.where((record > 1.5) & (s > np.log(0.4)), 0.0, np.log(0.04) + s + 0.1 * record)

    found = METHODS["si-hdmr"](PROBLEM, Response(one_early, 0.1)).probability
    assert found[-1, 0] < 0.001 and found[-1, -1] > 0.9


def test_si_hdmr_follows_a_state_that_collapse_cuts_short():
    def brittle(s, z, record):
        return np.where(s > 0.3 * record + 0.1 * z[0], np.inf, np.log(0.05) + s)

    problem = replace(PROBLEM, limits=np.array([0.015, 0.1]))
    ranges, keys = (find(problem, Response(brittle)) for find in (state_ranges, key_intensities))
    assert ranges[0] == pytest.approx(keys[0])
    assert ranges[1] == pytest.approx(np.exp([-0.5134, 0.5134]), rel=0.045)
    found = METHODS["si-hdmr"](problem, Response(brittle)).probability[1]
    # Three stripes say only that a record falls somewhere between two of them.
    assert found == pytest.approx(stats.norm.cdf(np.log(SA), 0, np.hypot(0.3, 0.1)), abs=0.15)


@pytest.mark.parametrize(
    ("method", "analyses"),
    [
        ("monte-carlo", 15 * 300 * 16),
        ("multiple-stripe", 15 * 300 * 16),
        ("cornell", 15 * 31),
        ("hdmr", 15 * 5),
        ("si-hdmr", 15 * 5 * 4),
        ("adaptive", 1440),
    ],
)
def test_each_method_spends_what_it_should(method, analyses):
    response = Response(softening, 0.1)
    METHODS[method](PROBLEM, response)
    assert sum(n for name, n in response.rounds.items() if "search" not in name) == analyses


@pytest.mark.parametrize(("dimension", "seed"), [(1, 0), (1, 1), (1, 2), (5, 3), (12, 4)])
def test_the_adaptive_method_is_within_003(dimension, seed):
    problem, response = sized(PROBLEM, dimension, seed=seed), Response(softening, 0.1)
    reference = METHODS["monte-carlo"](sized(problem, dimension, 2000), response).probability
    assert METHODS["adaptive"](problem, response).probability == pytest.approx(reference, abs=0.03)


@pytest.mark.parametrize("dimension", [1, 12])
def test_its_standard_error_is_its_scatter_over_seeds_or_somewhat_more(dimension):
    problems = (sized(PROBLEM, dimension, seed=seed) for seed in range(10))
    found = [METHODS["adaptive"](problem, Response(softening, 0.1)) for problem in problems]
    scatter = np.var([each.probability for each in found], axis=0, ddof=1).mean()
    stated = np.mean([each.standard_error**2 for each in found])
    assert 0.5 < np.sqrt(scatter / stated) < 1.1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("records", "dimension"), [(1, 1), (2, 0), (15, 3)])
def test_every_method_takes_any_size_and_some_failures(method, records, dimension):
    def failing(s, z, record):
        return np.where(record > 1.5, np.nan, softening(s, z, record))

    problem = sized(PROBLEM, records=records, dimension=dimension, samples=4, limits=LIMITS[:1])
    found = METHODS[method](problem, Response(failing, 0.1)).probability
    assert found.shape == (1, 16) and np.all((found >= 0) & (found <= 1))
    assert found[0, 0] < 0.1 and found[0, -1] > 0.9


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"si-hdmr"}))
@pytest.mark.parametrize(("response", "expected"), [(np.nan, np.nan), (np.inf, 1.0)])
def test_all_failed_is_unknown_and_all_collapsed_is_certain(method, response, expected):
    found = METHODS[method](PROBLEM, Response(lambda s, z, r: s * 0 + response)).probability
    np.testing.assert_allclose(found, expected)


def test_key_intensities_of_a_power_law_that_ends_in_collapse():
    keys = key_intensities(PROBLEM, Response(power_law, 0.1))
    drifts = np.minimum(LIMITS[:, None] * np.exp([-0.5134, 0.5134]), 0.1)
    exact = (drifts / 0.04) ** (1 / 1.2)
    assert keys[:3] == pytest.approx(exact[:3], rel=1e-4)
    assert keys[3] == pytest.approx(exact[3], rel=0.045)
    stripes = span(keys, 16)
    assert len(stripes) == 16 and stripes[0] < keys.min() and stripes[-1] > keys.max()


@pytest.mark.parametrize(
    ("drift", "cause"), [(-20, "units"), (np.inf, "units"), (np.nan, "failed")]
)
def test_a_search_that_cannot_end_says_why(drift, cause):
    with pytest.raises(SearchError, match=cause):
        key_intensities(PROBLEM, Response(lambda s, z, r: s * 0 + drift))


def test_the_fit_to_counts_is_scipys_fit_to_the_same_censored_capacities():
    sa, exceeded, trials = np.array([0.3, 0.6, 1, 1.5]), [0, 3, 9, 17], [20, 20, 18, 20]
    data = stats.CensoredData(
        left=np.log(np.repeat(sa, exceeded)),
        right=np.log(np.repeat(sa, np.subtract(trials, exceeded))),
    )
    curve = fit_counts(sa, np.array(exceeded), np.array(trials))
    assert (np.log(curve.median), curve.dispersion) == pytest.approx(stats.norm.fit(data), abs=2e-4)


@pytest.mark.parametrize("exceeded", [[0, 0, 0], [9, 9, 9], [0, 4, 9], [0, 0, 9], [6, 4, 2]])
def test_counts_that_fix_no_curve(exceeded):
    assert not fit_counts(SA[:3], np.array(exceeded), np.full(3, 9)).defined


def test_a_curve_is_summarized_only_if_more_than_its_tail_was_seen():
    curve = fit_curve(SA, stats.lognorm.cdf(SA, 0.4, scale=0.9))
    assert (curve.median, curve.dispersion) == pytest.approx((0.9, 0.4))
    assert not fit_curve(SA, stats.lognorm.cdf(SA, 0.4, scale=9)).defined


def test_errors_are_relative_only_where_the_reference_is_not_tiny():
    found = errors(np.array([0.21, 0.11, 0.35]), np.array([0.01, 0.1, 0.5]))
    assert found == pytest.approx((20, 0.2))
