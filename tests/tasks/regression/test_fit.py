import numpy as np
import pytest
from scipy import stats

from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.expressions import parse
from sidesway.tasks.regression.fit import regress

TERMS = ["1", "cement/water", "slag/water", "fly_ash/water", "log(age)"]
quiet = pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")


def table(rows=200, seed=0, noise=0.1):
    rng = np.random.default_rng(seed)
    a, b, c = rng.uniform(1, 5, (3, rows))
    return {"a": a, "b": b, "c": c, "y": 2 + 3 * a / b + rng.normal(0, noise, rows)}


@quiet
def test_the_reference_fit_to_the_concrete_data(shared):
    fit = regress(shared / "concrete" / "uci-concrete.csv", "strength", TERMS)
    assert fit.mean == pytest.approx([-31.49936, 19.18980, 15.10183, 12.20436, 8.54925], abs=1e-5)
    assert fit.std == pytest.approx([1.09565, 0.38698, 0.54051, 0.69553, 0.19298], abs=1e-5)
    assert (fit.sigma, fit.fitted.r2) == pytest.approx((7.347391, 0.807317), abs=1e-6)
    mix = {"cement": 350, "water": 175, "slag": 0, "fly_ash": 0, "age": 28}
    assert fit.probability_below(25, mix) == pytest.approx(0.0795751, abs=1e-7)


@quiet
@pytest.mark.parametrize("seeds", [2, pytest.param(5, marks=pytest.mark.slow)])
def test_the_search_on_the_concrete_data(shared, seeds):
    path = shared / "concrete" / "uci-concrete.csv"
    fits = [regress(path, "strength", seed=seed) for seed in range(seeds)]
    assert np.mean([fit.held_out.r2 for fit in fits]) >= 0.86
    assert max(len(fit.terms) for fit in fits) <= 10


def test_a_straight_line_agrees_with_scipy():
    data = table(12)
    line = stats.linregress(data["a"], data["y"])
    with pytest.warns(InputWarning, match="Only 3 rows"):
        fit = regress(data, "y", ["1", "a"])
    assert fit.mean == pytest.approx([line.intercept, line.slope])
    assert fit.std == pytest.approx([line.intercept_stderr, line.stderr])
    assert fit.fitted.r2 == pytest.approx(line.rvalue**2)
    assert fit.scale[0, 1] == pytest.approx(-data["a"].mean() * line.stderr**2)


@quiet
def test_given_terms_use_all_rows_and_get_no_intercept():
    data = table()
    fit = regress(data, "Y", ["A"])
    assert (fit.terms, fit.dof) == (("a",), 199)
    assert fit.mean == pytest.approx([data["a"] @ data["y"] / (data["a"] @ data["a"])])


@quiet
def test_intervals_cover_new_observations_even_with_few_rows():
    inside = 0
    for seed in range(150):
        data, new = table(5, seed), table(20, seed + 1000)
        low, high = regress(data, "y", ["1", "a/b"]).interval(new, 0.9)
        inside += np.mean((low < new["y"]) & (new["y"] < high)) / 150
    assert inside == pytest.approx(0.9, abs=0.035)


def test_terms_fifty_orders_of_magnitude_apart():
    data = table(noise=1e-3)
    data["y"] += data["c"] ** 3
    data |= {"b": data["b"] * 1e20, "c": data["c"] * 1e10}
    fit = regress(data, "y")
    assert fit.terms == ("1", "c**3", "a/b")
    assert fit.mean == pytest.approx([2, 1e-30, 3e20], rel=1e-3, abs=0)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_planted_terms_are_recovered(noise):
    data = table(noise=noise)
    a, b, c, d = data["a"], data["b"], data["c"], np.random.default_rng(5).uniform(1, 5, 200)
    data["y"] += 4 * np.log(c) - 0.5 * b**2 * c / a**3
    fit = regress({"d": d, **data}, "y")
    found = dict(zip(fit.terms, fit.mean, strict=True))
    assert found == pytest.approx({"1": 2, "a/b": 3, "log(c)": 4, "b**2*c/a**3": -0.5}, rel=0.02)


@pytest.mark.parametrize(
    ("low", "high", "terms"),
    [
        (1, 3, ["a*b**2*c*d/(e*f*g)"]),
        (-2, 2, ["cos(2*c)", "b*exp(-a)"]),
        (0, 360, ["exp(-0.01*c)", "b*sin(pi/180*a)"]),
    ],
)
def test_seven_inputs_exponentials_and_waves_are_recovered(low, high, terms):
    rng = np.random.default_rng(0)
    data = dict(zip("abcdefg", rng.uniform(low, high, (7, 150)), strict=True))
    columns = [parse(term, data)(data) for term in terms]
    y = 2 + sum(column / column.std() for column in columns) + rng.normal(0, 0.03, 150)
    assert regress(data | {"y": y}, "y").terms == ("1", *terms)


def test_a_column_named_pi_is_not_taken_for_the_constant():
    x, pi, noise = np.random.default_rng(0).uniform(0, 2, (3, 100))
    fit = regress({"x": x, "pi": pi, "y": np.sin(2 * np.pi * x) + pi + noise / 20}, "y")
    assert fit.predict({"x": 0.25, "pi": 1}) == pytest.approx(2.05, abs=0.03)


def test_noise_gets_no_terms():
    with pytest.warns(InputWarning, match="hardly better"):
        fit = regress(table() | {"y": np.random.default_rng(1).normal(5, 1, 200)}, "y")
    assert fit.terms == ("1",)


@quiet
def test_a_zero_forbids_division_even_if_its_row_is_held_out():
    data = table()
    data["b"][np.argmax(regress(data, "y", ["a*b*c"]).is_held_out)] = 0
    fit = regress(data, "y", max_terms=3)
    assert np.isfinite([fit.predict(data), *fit.center]).all()


@quiet
def test_held_out_targets_reach_neither_the_search_nor_the_scored_fit():
    data = table()
    fit = regress(data, "y")
    held = fit.is_held_out
    spoiled = regress(data | {"y": np.where(held, 50 * data["c"] ** 2, data["y"])}, "y")
    assert spoiled.terms == fit.terms
    np.testing.assert_array_equal(spoiled.center[1], fit.center[1])
    design = np.column_stack([np.ones(200), data["a"] / data["b"]])
    theta = np.linalg.lstsq(design[~held], data["y"][~held])[0]
    errors = (data["y"] - design @ theta)[held]
    assert (fit.held_out.rows, fit.held_out.mae) == (50, pytest.approx(np.abs(errors).mean()))
    assert fit.held_out.r2 == pytest.approx(1 - np.mean(errors**2) / data["y"][held].var())


def test_twins_stay_on_one_side():
    data = {name: np.tile(values, 3) for name, values in table(60).items()}
    held = regress(data, "y", ["1", "a/b"]).is_held_out.reshape(3, 60)
    assert (held == held[0]).all()
    assert held.mean() == 0.25


def test_labels_and_text_are_not_searched():
    data = {"ID": np.arange(200), "lab": ["x"] * 200, **table()}
    with pytest.warns(InputWarning, match="not used.*ID, lab"):
        assert regress(data, "y").inputs == ("a", "b")


def test_uneven_scatter_is_warned_of():
    data = table(600, noise=0)
    data["y"] *= np.random.default_rng(0).normal(1, 0.05, 600)
    with pytest.warns(InputWarning, match="scatter is uneven"):
        regress(data, "y", ["1", "a/b"])


@pytest.mark.parametrize(
    ("change", "terms", "message"),
    [
        ({}, ["a", "b", "a - 2*b"], r"'a - 2\*b' is zero, or a combination"),
        ({}, ["log(a - 2)"], "line 2: term .* is undefined"),
        ({}, ["y/a"], "cannot explain itself"),
        ({}, ["aa"], "unknown variable 'aa'"),
        ({}, ["__import__('os')"], "unknown function"),
        ({}, [f"a**{power}" for power in range(30)], "30 rows are too few"),
        ({"y": np.ones(30)}, ["a"], "never varies"),
        ({"a": np.full(30, np.nan)}, [], "row 1, column 'a': no value"),
        ({"a": np.ones(3)}, [], "one length"),
    ],
)
def test_what_cannot_be_fitted(change, terms, message):
    data = table(30)
    data["a"][:2] = 3, 1
    with pytest.raises(InputError, match=message):
        regress(data | change, "y", terms)
