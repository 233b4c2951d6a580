import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from scipy.special import ndtr

import sidesway

VARIABLES = """
[variables]
r = { distribution = "normal", mean = 20, std = 3 }
s = { distribution = "normal", mean = 10, std = 4 }
"""


@pytest.fixture
def problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(table='limit_state = "r - s"', variables=VARIABLES):
        (tmp_path / "p.toml").write_text(f"[problem]\n{table}\n{variables}")

    write()
    return write


def test_a_cheap_problem_loads_no_cluster_and_writes_nothing(problem, tmp_path):
    arguments = ["-X", "importtime", "-m", "sidesway.cli.main", "reliability", "p.toml", "--json"]
    ended = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
    result = json.loads(ended.stdout)
    assert result["pf"] == pytest.approx(ndtr(-2), rel=0.07) and result["converged"]
    assert result["cov"] <= 0.02 and result["calls"] < 200_000 and not result["approximation"]
    assert "distributed" not in ended.stderr and "zarr" not in ended.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["p.toml"]


def test_a_constant_may_be_in_quotes(problem, command):
    problem('limit_state = "r - s - k"', VARIABLES + 'k = "2.5"')
    _, result, _ = command("reliability", "p.toml", "--method", "form", "--json")
    assert result["pf"] == pytest.approx(ndtr(-1.5))


def test_options_override_the_file_and_approximations_are_labeled(problem, command):
    problem('limit_state = "r - s"\nmethod = "subset"\ncorrelation = [[1, 0.375], [0.375, 1]]')
    code, out, err = command("reliability", "p.toml", "--method", "FORM", "--seed", "4")
    assert code == 0 and "form (approximation)" in out and "2.5000" in out
    assert "seed does not apply" in err


def test_no_convergence_exits_with_1_and_gives_no_number(problem, command):
    problem('limit_state = "1 + (r - s)**2"')
    code, result, err = command("reliability", "p.toml", "--method", "form", "--json")
    assert code == 1 and result["pf"] is None and "did not converge" in err


@pytest.mark.parametrize(
    ("table", "extra", "message"),
    [
        ('limit_state = "r - q"', "", "limit_state, character 5"),
        ('limit_stat = "r"', "", "Did you mean 'limit_state'"),
        ("", "", "needs a limit_state"),
        ('limit_state = "r"\nengine = "fast"', "", "engine applies only with frame"),
        ('limit_state = "r"\nframe = "rc4"', "", "needs a record"),
        ('limit_state = "r"\nframe = "rc4"\nrecord = "farfield:1a"', "", "either sa"),
        ('limit_state = "r"\ncorrelation = [[1]]', "", "2 rows of 2"),
        ('limit_state = "r"', "correlation = [[1, 0], [0, 1]]", "move it to [problem]"),
        ('limit_state = "r"', 'k = "1,250"', "k should be a number or a distribution"),
        ('limit_state = "r"', "k = nan", "variables.k"),
        ('function = "g.py:missing"', "", "no function 'missing'"),
        ('function = "g.py:g"', "", "g.py, line 2: NameError"),
        ('function = "g.py:g"\nskip_failed = true', "", "only with costly"),
    ],
)
def test_bad_problems_name_the_place(problem, command, tmp_path, table, extra, message):
    (tmp_path / "g.py").write_text("def g(r, s):\n    return r - t\n")
    problem(table, VARIABLES + extra)
    code, _, err = command("reliability", "p.toml")
    assert code == 2 and err.startswith("Error: p.toml") and message in err


def test_a_function_may_print_and_import_its_neighbors(problem, command, tmp_path):
    (tmp_path / "loads.py").write_text("FACTOR = 1.0\n")
    (tmp_path / "g.py").write_text(
        "def g(r, s):\n    import loads\n    print('hello')\n    return r - loads.FACTOR * s\n"
    )
    problem('function = "g.py:g"\nmethod = "form"')
    _, result, err = command("reliability", "p.toml", "--json")
    assert result["beta"] == pytest.approx(2) and err.count("hello") == result["calls"]


def test_a_comparison_has_every_method_in_its_table_store_and_report(problem, command, tmp_path):
    code, result, _ = command(
        "reliability",
        "p.toml",
        "--compare",
        "--max-calls",
        "30000",
        "--target-cov",
        "0.05",
        "--json",
    )
    assert code == 0 and len(result["methods"]) == 11
    for row in result["methods"]:
        assert row["runs"] == 10 and row["beta"] == pytest.approx(2, abs=0.04)
        assert row["scatter"] == pytest.approx(row["cov"] or 0, rel=0.7)
        # At β = 2, Pf changes by 2.37 times as much as β does.
        assert row["scatter"] == pytest.approx(2.37 * row["beta_spread"], rel=0.1)
    stored = xr.open_zarr(result["store"], group="reliability")
    assert stored["pf"].shape == (11, 10) and stored["pf"][0, 0] == result["pf"]
    figures = {path.stem for path in (tmp_path / "p-report-figures").glob("*.svg")}
    assert figures == {"convergence", "distribution", "importance", "methods"}
    assert "form (approximation)" in (tmp_path / "p-report.html").read_text()


def test_a_problem_runs_as_a_study_and_its_store_follows_the_file(problem, command):
    problem('limit_state = "r - s"\nmethod = "fosm"')
    assert command("run", "p.toml", "--json")[1]["beta"] == pytest.approx(2)
    problem('limit_state = "r - s - 5"\nmethod = "fosm"')
    assert sidesway.run("p.toml")["reliability"]["beta"].item() == pytest.approx(1)


def test_a_regression_gives_students_predictive_probability(problem, command):
    x = np.arange(1.0, 13)
    y = 2 * x + np.cos(5 * x)
    np.savetxt("t.csv", np.column_stack([x, y]), delimiter=",", header="x,y", comments="")
    assert (
        command("regress", "t.csv", "--target", "y", "--term", "x", "--store", "fit.zarr")[0] == 0
    )
    slope = x @ y / (x @ x)
    spread = np.sqrt(np.sum((y - slope * x) ** 2) / 11 * (1 + 14**2 / (x @ x)))
    exact = stats.t(11, 14 * slope, spread).cdf(26)
    problem(
        'regression = "fit.zarr"\nlimit_state = "y - 26"\nmethod = "form"', "[variables]\nx = 14"
    )
    _, result, _ = command("reliability", "p.toml", "--json")
    assert (
        result["pf"] == pytest.approx(exact, rel=1e-3) and "extrapolated" in result["warnings"][-1]
    )
    with pytest.warns(UserWarning, match="held out"):
        fit = sidesway.regress("t.csv", "y", terms=["x"])
    with pytest.warns(UserWarning, match="extrapolated"):
        direct = sidesway.reliability("y - 26", {"x": 14}, regression=fit, method="form")
    assert direct.pf == pytest.approx(result["pf"])
