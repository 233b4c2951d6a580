from unittest.mock import ANY

import numpy as np
import pytest
from matplotlib.image import imread


@pytest.fixture
def records(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("$step$ 神戸.txt", np.full(200, 98.0665))
    return lambda *arguments: command("records", "$step$ 神戸.txt", *arguments)


def test_json_lists_records_in_order_and_the_plot_is_drawn(records):
    options = ["--dt", "0.01", "--units", "gal", "--period", "1", "--plot", "a.png", "--json"]
    code, out, _ = records("farfield:1a", *options)
    step, member = out
    assert (code, member["name"]) == (0, "farfield:1a")
    assert step == {
        "name": "$step$ 神戸.txt",
        "npts": 200,
        "dt": 0.01,
        "duration": 1.99,
        "pga": pytest.approx(0.1),
        "vertical": False,
        "sa": [pytest.approx(0.1854, abs=1e-4)],
        "pgv": pytest.approx(98.0665 * 1.99),
        "arias": pytest.approx(np.pi / 2 / 9.80665 * 0.980665**2 * 1.99),
        "cav": pytest.approx(0.980665 * 1.99),
        "d5_75": pytest.approx(0.7 * 1.99),
        "d5_95": pytest.approx(0.9 * 1.99),
        "sa_ratio": [pytest.approx(1, abs=1e-3)],  # A step's spectrum is flat.
        "fiv3": [ANY],
    }
    assert member["fiv3"] == [pytest.approx(127.6, abs=0.05)]
    assert imread("a.png").std() > 0.05


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ([], "--dt"),
        (["--dt", "0.01"], "--units"),
        (["--dt", "nan"], "in seconds"),
        (["--dt", "0.01", "--units", "gal", "--plot", "a.doc"], ".png or .svg"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_remedy(records, options, remedy):
    code, out, err = records(*options, "--json")
    assert (code, out) == (2, "")
    assert remedy in err
