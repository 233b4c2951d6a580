"""Costly limit states on a real cluster, and a study's surrogate."""

import math
import shutil

import numpy as np
import pytest
from scipy.optimize import brentq

import sidesway
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.spectra import spectrum
from sidesway.tasks.reliability.dataset import from_dataset
from sidesway.tasks.sampling import hinge_factors
from sidesway.workflows.errors import IncompleteError
from sidesway.workflows.study.structure import read_structure

FUNCTION = """
import os
from helper import OUTAGE, LOG

def g(r, s):
    with open(LOG, "a") as log:
        print(r, s, file=log)
    if s > {breaks} and os.path.exists(OUTAGE):
        os._exit(3)
    return r - s
"""


def costly(folder, breaks, table):
    (folder / "model").mkdir(exist_ok=True)
    (folder / "outage").touch()
    (folder / "model/g.py").write_text(FUNCTION.format(breaks=breaks))
    (folder / "model/helper.py").write_text(
        f"OUTAGE, LOG = {str(folder / 'outage')!r}, {str(folder / 'log')!r}\n"
    )
    (folder / "p.toml").write_text(
        f'[problem]\nfunction = "model/g.py:g"\ncostly = true\n{table}\n[variables]\n'
        'r = { distribution = "normal", mean = 15, std = 3 }\n'
        's = { distribution = "normal", mean = 10, std = 4 }\n'
    )
    return folder / "p.toml"


def answer(tree):
    return from_dataset(tree["reliability"].to_dataset())[0]


def test_a_crash_stops_the_method_and_a_retry_repeats_nothing_else(tmp_path, two_workers):
    path, store = costly(tmp_path, 12, 'method = "form"'), tmp_path / "p.zarr"
    with pytest.raises(IncompleteError, match="skip_failed"):
        sidesway.run(path, client=two_workers)
    status = sidesway.status(store)
    assert (status["done"], status["failed"], status["causes"]) == (3, 1, {"exit": 1})
    (tmp_path / "outage").unlink()
    (tmp_path / "log").unlink()
    shutil.rmtree(tmp_path / "model")
    result = answer(sidesway.retry(store, client=two_workers))
    assert result.converged and result.beta == pytest.approx(1)
    assert len((tmp_path / "log").read_text().splitlines()) == result.calls - 3


def test_skipped_failures_count_as_neither_until_they_are_retried(tmp_path, two_workers):
    options = {"method": "histogram", "max_calls": 60, "target_cov": 0.3}
    table = "".join(f"{key} = {value!r}\n" for key, value in options.items()) + "skip_failed = true"
    with pytest.warns(UserWarning, match="incomplete"):
        tree = sidesway.run(costly(tmp_path, 17, table), client=two_workers)
    g, result = tree["evaluations"]["g"].to_numpy(), answer(tree)
    assert np.isnan(g).sum() == sidesway.status(tmp_path / "p.zarr")["failed"] > 0
    assert result.pf == pytest.approx(np.mean(g[~np.isnan(g)] < 0)) and not result.converged
    (tmp_path / "outage").unlink()
    tree = sidesway.retry(tmp_path / "p.zarr", client=two_workers)
    r, s = tree["evaluations"]["point"].to_numpy().T
    assert tree.attrs["complete"] and answer(tree).pf == pytest.approx(np.mean(r < s))


def frame_problem(folder, table, variables):
    (folder / "p.toml").write_text(
        '[problem]\nframe = "rc4"\nrecord = { path = "a.txt", units = "g" }\n'
        f"{table}\n[variables]\n{variables}"
    )
    return folder / "p.toml"


def test_a_frames_design_point_is_the_sa_that_gives_the_drift(tmp_path, write_study, two_workers):
    write_study(tmp_path)
    table = 'limit_state = "0.01 - max_drift"\nmethod = "form"\nhinge_factors = false'
    sa = 'sa = { distribution = "lognormal", median = 0.2, log_std = 0.5 }'
    result = answer(sidesway.run(frame_problem(tmp_path, table, sa), client=two_workers))
    engine, (record,) = read_structure("rc4").engine(), read(tmp_path / "a.txt", units="g")
    unit = spectrum(record, engine.periods()[0])[0]
    exact = brentq(lambda sa: engine.respond(record, sa / unit).max_drift - 0.01, 0.05, 1)
    assert result.beta == pytest.approx(math.log(exact / 0.2) / 0.5, abs=0.01)
    changed = frame_problem(tmp_path, f"{table}\ncollapse_drift = 0.05", sa)
    with pytest.raises(sidesway.InputError, match="collapse_drift was"):
        sidesway.run(changed, client=two_workers)


def test_a_collapse_fails_any_drift_limit_and_hinges_vary_as_in_a_study(
    tmp_path, write_study, two_workers
):
    write_study(tmp_path)
    table = 'limit_state = "0.3 - max_drift"\nmethod = "histogram"\nmax_calls = 100'
    tree = sidesway.run(frame_problem(tmp_path, table, "sa = 30"), client=two_workers)
    assert answer(tree).pf == 1
    logs, factor = np.log(tree["evaluations"]["point"][:, 1:].to_numpy()), hinge_factors().cholesky
    assert np.corrcoef(logs.T) == pytest.approx(factor @ factor.T, abs=0.3)
    assert logs.mean(axis=0) == pytest.approx(0, abs=0.25)


def test_a_misspelled_frame_variable_is_refused(tmp_path, write_study):
    write_study(tmp_path)
    path = frame_problem(tmp_path, 'limit_state = "1 - max_drift"', "sa = 1\nbeam_stifness = 1")
    with pytest.raises(sidesway.InputError, match="Did you mean 'beam_stiffness'"):
        sidesway.run(path)


@pytest.mark.filterwarnings("ignore:The surrogate of")
def test_a_studys_surrogate_gives_what_sampling_it_directly_does(
    tmp_path, write_study, two_workers
):
    variables = (
        "correlation = [[1, 0.6], [0.6, 1]]\n[sampling.variables]\n"
        'beam_yield_moment = { distribution = "lognormal", mean = 1, std = 0.2 }\n'
        'column_yield_moment = { distribution = "lognormal", mean = 1, std = 0.2 }\n'
        '[surrogates]\nmodels = ["rsm"]\nfolds = 2\n[ida]\nruns = 5\nresolution = 0.2\n'
        "[audit]\ncount = 0\n"
    )
    sidesway.run(write_study(tmp_path, samples=12, tables=variables), client=two_workers)
    surrogate = sidesway.load_surrogate(tmp_path / "study.zarr", "mean_ln_sa")
    z = np.random.default_rng(0).standard_normal((40_000, 3))
    medians = np.exp(surrogate.predict(z[:, :2]) + surrogate.rmse_cv * z[:, 2])
    (tmp_path / "p.toml").write_text(
        '[problem]\nstudy = "study.zarr"\nlimit_state = "median_sa - sa"\n'
        f"[variables]\nsa = {np.quantile(medians, 0.05)}"
    )
    result = answer(sidesway.run(tmp_path / "p.toml"))
    assert result.converged and result.pf == pytest.approx(0.05, rel=0.1)
    assert "extrapolating" in result.warnings[-1]
