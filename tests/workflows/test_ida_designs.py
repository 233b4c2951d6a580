"""Studies with a central composite or an adaptive design."""

import numpy as np
import pytest
import xarray as xr

import sidesway
from sidesway.reports.ida import page
from sidesway.reports.ida.results import Results
from sidesway.reports.ida.sampling import sampling_warnings
from sidesway.storage.store import claim_store
from sidesway.tasks.errors import InputError, InputWarning
from sidesway.workflows.ida.batches import trace_batches
from sidesway.workflows.ida.cube import curve_job
from sidesway.workflows.ida.settings import IdaStudy
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study

pytestmark = pytest.mark.filterwarnings("ignore:The hinge equations")

PORTAL = """
[frame]
units = "kN-m"
story_heights = [4.0]
bay_widths = [7.0]
floor_masses = [300.0]
columns = [["C", "C"]]
beams = [["C"]]
column_loads = [[200, 200]]
[sections]
C = { kind = "steel", shape = "W24X76", yield_stress = 345e3 }
"""
VARIABLES = """
[sampling.variables]
fy = { distribution = "lognormal", median = 345, log_std = 0.15 }
mass = { distribution = "lognormal", median = 1, log_std = 0.1 }
damping = { distribution = "lognormal", median = 1, log_std = 0.3 }
[ida]
runs = 2
resolution = 0.2
[fragility]
bootstrap = 200
"""
NO_SURROGATES = "[surrogates]\nmodels = []"


@pytest.fixture
def plan(write_study, tmp_path):
    def plan(keys, samples, tables=VARIABLES + NO_SURROGATES, study="time_step = 0.02"):
        tables = f"{keys}\n{tables}"
        path = write_study(tmp_path, frame="f.toml", samples=samples, study=study, tables=tables)
        (tmp_path / "f.toml").write_text(PORTAL, encoding="utf-8")
        (tmp_path / "c.txt").unlink()
        path.write_text(path.read_text().replace("samples = None", ""))
        return read_study(path).plan()

    return plan


def test_an_adaptive_study_goes_on_where_it_stopped(plan, tmp_path, two_workers):
    def batches_only(run):
        trace_batches(run, IdaStudy(**run.store.study), curve_job(run.store))

    def run(name, precision, samples, execute=batches_only):
        planned = plan(f'design = "adaptive"\nprecision = {precision}', samples)
        return run_plan(planned, tmp_path / name, Where(client=two_workers), execute=execute)

    assert run("steps.zarr", 0.2, 500).read("ida").sizes["sample"] == 33
    with pytest.warns(InputWarning, match="at 48 samples .* short of 0.0001"):
        steps, whole = (run(name, 1e-4, 50) for name in ("steps.zarr", "whole.zarr"))
    assert [event["tasks"] for event in steps.attributes["history"]] == [33 * 2, 16 * 2]
    for group in ("samples", "ida", "precision"):
        xr.testing.assert_identical(steps.read(group), whole.read(group))
    assert "short of 0.0001" in " ".join(sampling_warnings(Results(steps)))

    with claim_store(steps.location) as store:
        store.drop("samples")
    again = run("steps.zarr", 0.2, 50, execute=None)
    xr.testing.assert_identical(again.read("samples"), whole.read("samples"))
    assert again.read("fragility").sizes["sample"] == 49
    assert len(again.attributes["history"]) == 2 and not again.read("precision").attrs["notices"]


@pytest.mark.slow
def test_a_composite_study_says_what_its_total_curve_assumes(plan, tmp_path, two_workers):
    tables = VARIABLES + '[surrogates]\nmodels = ["rsm"]\npredictions = 1000'
    planned = plan('design = "Central-Composite"', None, tables)
    store = run_plan(planned, tmp_path / "s.zarr", Where(client=two_workers))
    assert store.study["sampling"]["samples"] == 8 + 6 + 1
    analyzed = sidesway.open(store.location)["fragility"]["median"].sel(curve="total")
    assert store.read("surrogates")["total_median"][0] == pytest.approx(float(analyzed), rel=0.02)
    assert "no random sample" in " ".join(page(store).warnings)


def test_the_composite_design_of_the_hinge_factors_has_281_points(plan):
    planned = plan('design = "central-composite"', None, "")
    assert planned.study["sampling"]["samples"] == 281
    assert planned.datasets["samples"]["z"].shape == (282, 12)


def test_a_hypercube_has_the_inputs_of_the_first_release(plan):
    planned = plan('design = "latin-hypercube"', 5)
    assert set(planned.inputs["sampling"]) == {
        "samples",
        "variables",
        "correlation",
        "hinge_factors",
    }
    assert np.shape(planned.datasets["samples"]["z"]) == (6, 3)


@pytest.mark.parametrize(
    ("keys", "samples", "study", "message"),
    [
        ('design = "adaptive"', 50, "", "go together"),
        ("precision = 0.01", 50, "", "go together"),
        ('design = "adaptive"\nprecision = 0.01', 8, "", "starts with 32"),
        ('design = "adaptive"\nprecision = 0.1\nhinge_factors = false', 50, "", "needs random"),
        ('design = "central-composite"', 100, "", "12 variables has 281 points"),
        ('design = "central-composite"', None, 'workflow = "stripes"', "for the ida workflow"),
        (
            'design = "central-composite"\n'
            'variables.fy = { distribution = "normal", mean = 345, std = 9 }',
            None,
            "",
            "takes 3 to 50",
        ),
    ],
)
def test_bad_designs(plan, keys, samples, study, message):
    with pytest.raises(InputError, match=message):
        plan(keys, samples, "", study)
