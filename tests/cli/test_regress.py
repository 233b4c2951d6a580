import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sidesway
from sidesway.workflows.launch import run_plan
from sidesway.workflows.study.file import read_study

GIVEN = ["regress", "mixes.csv", "--target", "strength", "--term", "1", "--term", "cement/water"]


@pytest.fixture
def command(command, tmp_path, monkeypatch):
    example = Path(__file__).parents[2] / "examples" / "regression"
    monkeypatch.chdir(shutil.copytree(example, tmp_path / "example"))
    return lambda *arguments: command(*arguments, "--json")


def test_the_search_finds_the_examples_equation_and_writes_nothing(command):
    before = set(Path().iterdir())
    code, result, _ = command("regress", "mixes.csv", "--target", "Strength", "--threshold", "30")
    assert (code, set(Path().iterdir())) == (0, before)
    assert result["terms"] == ["1", "log(age)", "slag", "cement/water"]
    errors = (np.array(result["mean"]) - [-18, 6, 0.06, 17]) / result["std"]
    assert np.abs(errors).max() < 3
    assert result["r2_test"] > 0.95


def test_a_stored_fit_is_reported_and_serves_as_a_limit_state(command):
    at = ["--at", "cement=350", "--at", "water=175", "--threshold", "30", "--target-cov", "0.1"]
    code, result, _ = command(*GIVEN, *at, "--store", "fit.zarr")
    assert code == 0
    assert "cement/water" in Path(result["report"]).read_text(encoding="utf-8")
    sweep, figures = result["sweep"], {path.stem for path in Path("fit-report-figures").iterdir()}
    assert {"histogram", "calls"} <= figures and len(sweep["distribution"]["pdf"]) == 70
    assert 0.05 < sweep["cov"]["monte-carlo"][0] <= sweep["target_cov"] == 0.1
    assert sweep["calls"]["histogram"] == [200_000]
    stored = xr.open_zarr("fit.zarr", group="regression")
    assert stored["coefficient"].to_numpy().tolist() == result["mean"]
    exact = sidesway.load_regression("fit.zarr").probability_below(
        30, {"cement": 350, "water": 175}
    )
    assert result["sweep"]["pf"]["form"] == pytest.approx([exact])

    Path("p.toml").write_text(
        '[problem]\nregression = "fit.zarr"\nlimit_state = "strength - 30"\n'
        "[variables]\ncement = 350\nwater = 175\n"
    )
    assert command("reliability", "p.toml", "--method", "form")[1]["pf"] == pytest.approx(exact)

    code, _, err = command(*GIVEN, "--term", "slag", "--store", "fit.zarr")
    assert (code, "regression.terms" in err) == (2, True)


def test_a_changed_sweep_is_redone_in_place(command, monkeypatch):
    study = Path("strength.toml")
    run_plan(read_study(study).plan(), "strength.zarr")
    below = xr.open_zarr("strength.zarr", group="sweep")["pf"].sel(method="form").to_numpy()
    study.write_text(study.read_text().replace('"below"', '"above"'))
    monkeypatch.setattr("sidesway.workflows.regression.solving.fit", None)
    run_plan(read_study(study).plan(), "strength.zarr")
    above = xr.open_zarr("strength.zarr", group="sweep")["pf"].sel(method="form").to_numpy()
    assert above + below == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--target", "strenght"], "Did you mean 'strength'"),
        (["--term", "1/slag"], "mixes.csv, line"),
        (["--term", "9**9**9"], "too large"),
        (["--at", "water"], "--at 'water'"),
        (["--at", "water=gauss(175,10)"], "normal"),
        (["--target-cov", "5"], "target_cov"),
        (["--max-terms", "3"], "limits the search"),
    ],
)
def test_bad_input_exits_with_2(command, options, message):
    code, result, err = command(*GIVEN, *options)
    assert (code, result) == (2, "")
    assert message in err
