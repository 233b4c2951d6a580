import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from sidesway import InputError, reliability
from sidesway.tasks.reliability.compare import comparison_options, conflicts, rows
from sidesway.tasks.reliability.methods import METHODS, Options, solve
from sidesway.tasks.reliability.problem import define

pytestmark = pytest.mark.filterwarnings(
    "ignore::sidesway.tasks.errors.InputWarning", "error::RuntimeWarning"
)

NORMAL = {"distribution": "normal", "mean": 0, "std": 1}
XY = {"x": NORMAL, "y": NORMAL}
SEARCHES = ["form", "sorm", "gradient", "importance", "line"]
SAMPLERS = [name for name, method in METHODS.items() if method.samples]


@pytest.mark.parametrize("beta", [2.2, -2.2])
@pytest.mark.parametrize("method", METHODS)
def test_a_plane_of_correlated_normals_and_the_true_count_of_calls(method, beta):
    points = []

    def margin(r, s):
        points.append(len(r))
        return r - s

    variables = {"r": stats.norm(10 + beta * math.sqrt(7), 3), "s": stats.norm(10, 2)}
    result = reliability(
        margin, variables, correlation=[[1, 0.5], [0.5, 1]], method=method, vectorized=True
    )
    assert result.converged and result.calls == sum(points)
    assert result.beta == pytest.approx(beta, abs=4 * result.beta_error + 1e-4)
    assert result.beta_error < 0.025 and result.pf == pytest.approx(ndtr(-result.beta))
    assert result.approximation == (method in ("form", "sorm", "gradient", "fosm"))


@settings(max_examples=60, deadline=None)
@given(st.sampled_from(list(METHODS)), st.integers(1, 3000), st.sampled_from([-3, 0, 1, 4]))
def test_max_calls_is_never_passed(method, max_calls, beta):
    result = reliability(f"{beta} - x + 0.1*y**2", XY, method=method, max_calls=max_calls)
    assert result.calls <= max_calls and (result.converged or result.warnings)


@pytest.mark.parametrize("method", SAMPLERS)
def test_the_seed_decides_the_result(method):
    one, same, other = (
        reliability("2 - x + 0.1*y**2", XY, method=method, seed=seed, max_calls=9000).pf
        for seed in (1, 1, 2)
    )
    assert one == same != other


def test_second_order_formulas_on_a_paraboloid():
    result = reliability("3 - z + 0.1*x**2 + 0.05*x*y", {**XY, "z": NORMAL}, method="sorm")
    curvatures = np.linalg.eigvalsh([[0.2, 0.05], [0.05, 0]])
    assert result.details["curvatures"] == pytest.approx(curvatures, abs=1e-5)
    assert result.pf == pytest.approx(ndtr(-3) / np.sqrt(1 + 3 * curvatures).prod(), rel=1e-4)


def test_importance_factors_do_not_depend_on_the_order_of_correlated_variables():
    for variables in (XY, {"y": NORMAL, "x": NORMAL}):
        result = reliability(
            "9 - 2*x - y", variables, correlation=[[1, 0.6], [0.6, 1]], method="form"
        )
        assert result.importance == pytest.approx({"x": 0.8, "y": 0.2}, abs=1e-5)


def test_a_histogram_gives_the_whole_distribution():
    result = reliability("3 + 2*x", XY, method="histogram", thresholds=[5, 0, 1], max_calls=50_000)
    found, exact = result.distribution, stats.norm(3, 2).cdf([0, 1, 5])
    assert found.thresholds == (0, 1, 5) and found.cdf[0] == result.pf
    assert found.cdf == pytest.approx(exact, rel=0.05)
    assert found.pdf == pytest.approx(np.diff(exact) / [1, 4], rel=0.05)
    assert found.cov == pytest.approx(np.sqrt((1 - exact) / exact / 50_000), rel=0.05)


def test_a_line_may_leave_the_failure_region_again():
    result = reliability("abs(x - 2.2) - 0.2 + 0*y", XY, method="line", target_cov=0.02)
    assert result.pf == pytest.approx(ndtr(-2) - ndtr(-2.4), rel=0.06)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: max(2 - x, -1.0) if y < 99 else 0,
        lambda values: 2 - values["x"],
        lambda **values: np.array([2 - values["x"]]),
        lambda x, offset=2: math.log(offset + 8) - math.log(x + 8),
    ],
)
def test_ways_to_write_a_function(function):
    assert reliability(function, XY, method="form").beta == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize(
    ("limit_state", "options", "message"),
    [
        (lambda x, yy: x, {}, "Did you mean 'y'"),
        (lambda x: x > 0, {}, "negative at failure"),
        (lambda x: None, {}, "returned None"),
        (lambda v: v[0], {}, "one dict"),
        (lambda x, y: np.min([x, y]), {"vectorized": True}, "one number for each point"),
        ("3", {}, "uses no variable"),
        ("x < y", {}, "comparison"),
        (3, {}, "expression or a function"),
        ("x", {"method": "from"}, "method"),
        ("x", {"target_cov": 5}, "target_cov"),
    ],
)
def test_bad_input_is_refused(limit_state, options, message):
    with pytest.raises(InputError, match=message):
        reliability(limit_state, XY, **options)


def test_an_error_in_a_function_is_not_taken_for_an_undefined_point():
    with pytest.raises(ValueError, match="could not convert"):
        reliability(lambda x: float("three") - x, XY)


# What users of other libraries have been bitten by.


@pytest.mark.parametrize("method", METHODS)
def test_an_unused_variable_changes_nothing(method):
    options = {"method": method, "max_calls": 10_000}
    plain = reliability("2.5 - x - y**2/9", XY, correlation=[[1, 0.3], [0.3, 1]], **options)
    matrix = [[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]]
    padded = reliability("2.5 - x - y**2/9", {"w": NORMAL, **XY}, correlation=matrix, **options)
    assert padded.pf == pytest.approx(plain.pf, rel=1e-6) and padded.calls == plain.calls
    assert "does not use w" in padded.warnings[-1]


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    "limit_state", ["1 + x**2 + y**2", "exp(-x)", "(x - 2)**2", "max(2 - x, 0)", "1/(2 - x)"]
)
def test_no_probability_comes_from_a_search_that_never_crossed_zero(limit_state, method):
    result = reliability(limit_state, XY, method=method)
    assert not result.converged and math.isnan(result.pf) and math.isnan(result.beta)


def test_sorm_gives_no_probability_where_its_formula_breaks_down():
    result = reliability("3 - x - 0.25*y**2", XY, method="sorm")
    assert not result.converged and math.isnan(result.pf) and "1 + βκ is -0.5" in result.warnings[0]


@pytest.mark.parametrize("method", ["auto", "monte-carlo", "subset", "weighted", "histogram"])
@pytest.mark.parametrize(("limit_state", "pf"), [("1 + x**2", 0), ("-1 - x**2", 1)])
def test_a_pf_of_zero_or_one_is_not_converged(limit_state, pf, method):
    result = reliability(limit_state, XY, method=method, max_calls=10_000)
    assert result.pf == pf and not result.converged and "does not prove" in result.warnings[0]
    assert result.interval[1] > result.interval[0]


def test_no_failures_give_the_exact_upper_bound():
    result = reliability("9 - x", XY, method="monte-carlo", max_calls=1000)
    assert result.interval == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))


@pytest.mark.parametrize(
    ("method", "option"),
    [("form", "seed"), ("sorm", "target_cov"), ("subset", "step"), ("auto", "thresholds")],
)
def test_an_option_that_does_not_apply_is_named(method, option):
    with pytest.warns(UserWarning, match=f"{option} does not apply to {method}"):
        reliability("1 - x - y", XY, method=method, **{option: 1 if option == "seed" else 0.1})


def test_methods_do_not_each_claim_five_percent_and_disagree():
    problem = define("min(3 - x, 3 - y, 20*(3 + x))", XY)
    results = [solve(problem, options) for options in comparison_options(Options())[::5]]
    table = {row.method: row for row in rows(results)}
    assert table["line"].converged == 0 and table["importance"].converged == 2
    assert table["form"].scatter == 0 < table["subset"].scatter
    assert not conflicts(results)


@pytest.mark.parametrize("method", ["subset", "importance", "line"])
def test_a_region_that_the_slope_hides_is_admitted(method):
    result = reliability("where(y < -4.2, -1, 5 - x)", XY, method=method, target_cov=0.2)
    assert not result.converged or result.pf == pytest.approx(ndtr(-4.2), rel=0.5)
    assert result.converged or "slope" in result.warnings[-1]


def test_a_comparison_names_methods_that_do_disagree():
    results = [
        reliability("2 - x", XY, method="subset"),
        reliability("2.3 - x", XY, method="monte-carlo"),
    ]
    assert "subset" in conflicts(results)[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_variable_without_spread_is_a_constant(method):
    fixed = {"distribution": "lognormal", "mean": 2, "std": 0}
    result = reliability("c - x", {"c": fixed, "x": NORMAL}, method=method)
    assert result.converged and result.beta == pytest.approx(2, abs=0.07)
    certain = reliability("c - k", {"c": fixed, "k": 3}, method=method)
    assert (certain.pf, certain.calls, certain.converged) == (1, 1, True)


@pytest.mark.parametrize("method", ["auto", "form", "fosm", "monte-carlo"])
def test_correlation_above_099(method):
    matrix = [[1, 0.9998], [0.9998, 1]]
    result = reliability("0.05 + x - y", XY, correlation=matrix, method=method)
    assert result.converged and result.beta == pytest.approx(2.5, abs=0.05)


@pytest.mark.parametrize("method", SAMPLERS)
def test_undefined_points_are_neither_safe_nor_failed(method):
    result = reliability("2 - x + 0*sqrt(y + 2)", XY, method=method)
    assert not result.converged and "such as x = " in result.warnings[-1]
    assert result.pf == pytest.approx(ndtr(-2), rel=0.2)
    assert result.interval[0] < ndtr(-2) and result.interval[1] > 1.3 * ndtr(-2)


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_state_that_is_never_defined_gives_no_probability(method):
    result = reliability("sqrt(-1 - x**2)", XY, method=method, max_calls=5000)
    assert not result.converged and math.isnan(result.pf)
