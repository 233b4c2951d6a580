"""Published problems: exact probabilities by quadrature, and FORM and SORM from OpenTURNS."""

import csv
import tomllib
from pathlib import Path

import pytest

import sidesway

pytestmark = pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")

FOLDER = Path(__file__).with_name("reliability")
EXACT = {
    name: float(pf) for name, pf in [*csv.reader((FOLDER / "expected.csv").read_text().split())][1:]
}
# FORM's β, Breitung's β, and the fewest calls that OpenTURNS or Pystra needs for FORM.
PAPER = {
    "rc-beam": (2.333566, 2.30212, 47),
    "three-span": (3.180463, 3.14173, 84),
    "oscillator": (2.016415, 2.52207, 351),
}


def solve(name, **options):
    file = tomllib.loads((FOLDER / f"{name}.toml").read_text())
    return sidesway.reliability(file["problem"]["limit_state"], file["variables"], **options)


@pytest.mark.parametrize("name", PAPER)
def test_approximations_match_the_reference(name):
    first, breitung, calls = PAPER[name]
    form, sorm, gradient = (solve(name, method=each) for each in ("form", "sorm", "gradient"))
    assert form.beta == pytest.approx(first, abs=1e-4) and form.calls <= calls
    assert sorm.beta == pytest.approx(breitung, abs=1e-3)
    assert gradient.design_point == pytest.approx(form.design_point, rel=3e-3)
    assert sum(form.importance.values()) == pytest.approx(1)
    assert all(each.converged and each.approximation for each in (form, sorm, gradient))


def test_the_other_second_order_formulas_come_closer_on_the_beam():
    betas = solve("rc-beam", method="sorm").details["beta"]
    assert betas["tvedt"] == pytest.approx(2.292912, abs=0.007)
    assert betas["hohenbichler"] == pytest.approx(2.292912, abs=0.007)


def test_form_warns_where_it_is_far_off():
    assert "may be off" in solve("oscillator", method="form").warnings[0]
    assert not solve("rc-beam", method="form").warnings


def test_form_leaves_a_ridge_for_the_true_design_point():
    result = solve("rp28", method="form")
    assert result.beta == pytest.approx(5.3331, abs=1e-3)
    assert "more than one design point" in result.warnings[0]


@pytest.mark.parametrize(("name", "tolerance"), [("four-branch", 0.05), ("rp35", 0.15)])
def test_sorm_adds_up_the_design_points(name, tolerance):
    result = solve(name, method="sorm")
    assert result.pf == pytest.approx(EXACT[name], rel=tolerance)
    assert "more than one design point" in result.warnings[0]


@pytest.mark.parametrize(("g", "exact"), [("3 - x*y", 0.009819), ("x*y - 3", 1 - 0.009819)])
def test_a_second_design_point_is_never_left_out_in_silence(g, exact):
    """The product of two standard normals has the density K0(|z|) / π."""
    variables = dict.fromkeys("xy", {"distribution": "normal", "mean": 0, "std": 1})  # noqa: RUF024
    results = [sidesway.reliability(g, variables, method=m) for m in ("sorm", "form", "gradient")]
    assert results[0].pf == pytest.approx(exact, abs=4e-4)
    assert all("more than one design point" in each.warnings[0] for each in results)


@pytest.mark.parametrize("name", EXACT)
def test_auto_is_right_on_every_problem(name):
    result = solve(name)
    assert result.pf == pytest.approx(EXACT[name], rel=0.1)
    assert result.converged and result.calls < 200_000
    assert any(check["agrees"] for check in result.details["checks"])


@pytest.mark.parametrize("method", ["monte-carlo", "importance", "subset", "line", "weighted"])
@pytest.mark.parametrize("name", sorted(set(EXACT) - {"rp63"}))
def test_a_sampling_method_is_right_or_says_that_it_is_not(name, method):
    result = solve(name, method=method, target_cov=0.1, max_calls=100_000)
    assert result.calls <= 100_000
    if result.converged:
        assert result.pf == pytest.approx(EXACT[name], rel=4 * result.cov)
    else:
        assert result.warnings and name != "rc-beam"


@pytest.mark.parametrize("name", PAPER)
def test_weighted_simulation_converges_on_the_examples_in_a_few_thousand_calls(name):
    path = (
        Path(__file__).parents[2] / "examples" / "reliability" / f"{name.removeprefix('rc-')}.toml"
    )
    file = tomllib.loads(path.read_text("utf-8"))
    result = sidesway.reliability(
        file["problem"]["limit_state"], file["variables"], method="weighted"
    )
    assert result.converged and result.calls < 7000
    assert result.pf == pytest.approx(EXACT[name], rel=3 * result.cov)


@pytest.mark.parametrize(
    "method",
    [
        "monte-carlo",
        *(
            pytest.param(m, marks=pytest.mark.slow)
            for m in ("importance", "subset", "line", "weighted")
        ),
    ],
)
def test_intervals_cover_the_truth(method):
    results = [solve("rc-beam", method=method, seed=seed, target_cov=0.1) for seed in range(100)]
    assert sum(low <= EXACT["rc-beam"] <= high for low, high in (r.interval for r in results)) >= 88
