"""Whole stripes studies on a real cluster: a portal frame, and an oscillator with a closed form."""

import csv
import shutil
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

import sidesway
from sidesway.reports.stripes import page
from sidesway.storage.result import Result
from sidesway.storage.store import claim_store
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.errors import InputError, InputWarning
from sidesway.workflows.launch import retry_store, run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.stripes.estimate import estimate
from sidesway.workflows.study.file import read_study
from sidesway.workflows.study.repair import Repair

PORTAL = """
[frame]
units = "kN-m"
story_heights = [4.0]
bay_widths = [7.0]
floor_masses = [300.0]
damping_ratio = 0.02
joints = "panel-zone"
columns = [["C", "C"]]
beams = [["B"]]
column_loads = [[200, 200]]
[sections]
C = { kind = "steel", shape = "w24×76", yield_stress = 345e3, doubler = 0.01 }
B = { kind = "steel", shape = "W24X76", yield_stress = 345e3, flange_cut = 0.05 }
"""
# Elastic and damped at 5%, so its peak displacement is Sa·g/ω², whatever the record.
OSCILLATOR = """
import openseespy.opensees as ops

def build(parameters):
    if parameters["height"] < {lowest}:
        raise ValueError("too low")
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0); ops.fix(0, 1); ops.node(1, 0.0, "-mass", 1.0)
    ops.uniaxialMaterial("Elastic", 1, 100.0)
    ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1)
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
    return {{"floor_nodes": [0, 1], "gravity": 10.0, "story_heights": [parameters["height"]]}}
"""
STATES = '[stripes]\ndrift_limits = [0.01, 0.04]\ndamage_states = ["<slight>", "$severe$"]\n'
LISTED = "[stripes]\nintensities = [0.2, 0.5, 1, 2, 4]\n"


@pytest.fixture(scope="module")
def write(write_study):
    def write(folder, tables, *, samples=20, frame="frame.toml", audited=0):
        tables += f"\n[audit]\ncount = {audited}"
        path = write_study(
            folder, frame=frame, samples=samples, study='workflow = "stripes"', tables=tables
        )
        (folder / "frame.toml").write_text(PORTAL, encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="module")
def portal(tmp_path_factory, write, two_workers):
    study = write(tmp_path_factory.mktemp("portal"), STATES + "intensities = 8", audited=1)
    results = sidesway.run(study, client=two_workers)
    return SimpleNamespace(study=study, results=results, store=results.attrs["store"])


@pytest.fixture
def run(two_workers):
    """Without drawing the report, which takes longer than these studies."""

    def run(study, store=None):
        file = read_study(study)
        return run_plan(file.plan(), store or file.default_store, Where(client=two_workers))

    return run


def tasks_run(attributes):
    return sum(event.get("tasks", 0) for event in attributes["history"])


def warned(store):
    return " ".join(page(store).warnings)


@pytest.mark.filterwarnings("error")
def test_plain_xarray_reads_the_curves_their_errors_and_their_cost(portal):
    data = xr.open_zarr(portal.store, group="stripes").load()
    assert data["probability"].dims == ("method", "damage_state", "sa")
    assert data["error"].dims == ("method", "damage_state")
    cost = data["analyses"].to_series()
    search = sum(g["sa"].size for name, g in portal.results.children.items() if "search" in name)
    assert cost.to_dict() == {
        "monte-carlo": 3 * 20 * 8,
        "multiple-stripe": 3 * 20 * 8,
        "adaptive": 3 * 6 * 8,
        "cornell": 3 * 31,
        "hdmr": 3 * 5,
        "si-hdmr": 3 * 5 * 2 + search,
    }
    reference, cornell = data["probability"].loc[["monte-carlo", "cornell"]]
    relative = (abs(cornell - reference) / reference).where(reference >= 0.02).mean("sa")
    assert data["error"].loc["cornell"].values == pytest.approx(100 * relative.values)
    assert reference[0, 0] < 0.02 and reference[1, -1] > 0.98


def test_monte_carlo_runs_the_samples_of_the_frames_own_yield_stress(portal):
    samples, runs = portal.results["samples"]["value"], portal.results["monte-carlo"]
    assert samples["variable"].values.tolist() == ["fy"]
    assert (samples.mean(), samples[1:].std()) == pytest.approx((345, 345 * 28 / 240), rel=0.06)
    assert abs(runs["value"] - samples).max() == 0 and runs.sizes["sample"] == 20
    past = (runs["max_drift"] > 0.04) | (runs["outcome"] != 1)
    counted = portal.results["stripes"]["exceeded"][1]
    assert counted.values.tolist() == past.sum(["sample", "record"]).values.tolist()


def test_the_report_compares_the_methods_and_keeps_names_as_text(portal):
    html = Path(portal.results.attrs["report"]).read_text(encoding="utf-8")
    for text in ("SI-HDMR", "Error against Monte Carlo", "Lost solutions", "&lt;slight&gt;"):
        assert text in html
    assert "replayed in OpenSeesPy: 1." in html
    assert "<slight>" not in html and html.count("<img") >= 4


def test_cornells_line_is_stored_and_drawn_over_its_cloud(portal):
    runs, found = portal.results["cornell"], portal.results["stripes"]
    stands = (runs["outcome"] == Outcome.STABLE).to_numpy()
    line = stats.linregress(*(np.log(runs[name].values[stands]) for name in ("sa", "max_drift")))
    assert found["cornell_a"] == pytest.approx(np.exp(line.intercept))
    assert found["cornell_b"] == pytest.approx(line.slope)
    report = Path(portal.results.attrs["report"]).read_text(encoding="utf-8")
    assert f"fitted to the {stands.sum()} runs that stand" in report


def test_the_results_plot_a_curve_for_each_damage_state(portal):
    axes = portal.results.plot_fragility(Figure().subplots())
    assert len(axes.get_legend().get_texts()) == portal.results["stripes"].sizes["damage_state"]
    assert "median Sa" in repr(portal.results)
    with pytest.raises(sidesway.StoreError, match="no IDA curves"):
        portal.results.plot_ida()


@pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")
def test_exports_cover_every_damage_state(portal, tmp_path):
    data = portal.results["stripes"].to_dataset().sel({"method": "adaptive"})
    for kind in ("pelicun", "openquake", "csv"):
        sidesway.export(portal.store, kind, tmp_path / kind, curve="Adaptive")
    with (tmp_path / "pelicun").open() as file:
        row = next(csv.DictReader(file))
    medians = [float(row[f"LS{n}-Theta_0"]) for n in (1, 2)]
    assert medians == pytest.approx(data["median"].values, rel=1e-4)
    means = [
        float(e.get("mean"))
        for e in ElementTree.parse(tmp_path / "openquake").iterfind(".//{*}params")
    ]
    assert means == pytest.approx(
        (data["median"] * np.exp(data["dispersion"] ** 2 / 2)).values, rel=1e-4
    )
    with (tmp_path / "csv").open(encoding="utf-8-sig") as file:
        listed = [float(row["probability"]) for row in csv.DictReader(file)]
    assert listed == pytest.approx(data["probability"].values.ravel(), abs=1e-5)
    with pytest.raises(InputError, match=r"ran no method 'cornel'.*cornell"):
        sidesway.export(portal.store, "csv", tmp_path / "none", curve="cornel")


def test_a_damaged_round_is_recomputed_and_nothing_else(portal, tmp_path, run):
    copy = shutil.copytree(portal.store, tmp_path / "copy.zarr")
    shutil.rmtree(copy / "pilot" / "max_drift" / "c")
    store = run(portal.study, copy)
    assert tasks_run(store.attributes) - tasks_run(portal.results.attrs) == 3 * 8
    xr.testing.assert_identical(store.read("stripes"), portal.results["stripes"].to_dataset())


def test_limits_that_placed_the_intensities_cannot_change(portal, write, tmp_path, run):
    study = write(tmp_path, STATES.replace("0.04", "0.05") + "intensities = 8")
    with pytest.raises(InputError, match="which place the intensities, item 2 was"):
        run(study, portal.store)


def test_methods_and_limits_change_without_repeating_monte_carlo(tmp_path, write, run):
    first = run(write(tmp_path, LISTED + 'methods = ["monte-carlo"]')).read("stripes")
    alone = run(write(tmp_path, LISTED + 'methods = ["hdmr"]'))
    assert np.isnan(alone.read("stripes")["error"]).all() and "assumes a shape" in warned(alone)
    tables = LISTED + 'methods = ["hdmr", "monte-carlo"]\ndrift_limits = [0.015, 0.1]'
    both = run(write(tmp_path, tables))
    assert tasks_run(both.attributes) == 3 * 20 + 3 * 5
    curves = both.read("stripes")["probability"].loc["monte-carlo"]
    assert curves[0].values.tolist() == first["probability"][0, 0].values.tolist()
    collapsed = (both.read("monte-carlo")["outcome"] != 1).mean(["sample", "record"])
    assert curves[1].values == pytest.approx(collapsed.values)


def test_a_yield_stress_under_zero_is_raised_and_reported(tmp_path, write, run):
    tables = 'variables.fy = { distribution = "uniform", lower = -150, upper = 600 }\n' + LISTED
    store = run(write(tmp_path, tables + 'methods = ["monte-carlo"]', samples=10))
    assert "In 30 analyses the yield stress fy was drawn at or below zero" in warned(store)
    runs = store.read("monte-carlo")
    first, second, *_, strongest = runs["max_drift"].sortby(runs["value"][:, 0, 0]).values
    assert np.array_equal(first, second) and np.all(first[:, 0] > strongest[:, 0])


def test_lost_solutions_count_as_collapses_and_are_shown(portal, tmp_path, run):
    copy = shutil.copytree(portal.store, tmp_path / "copy.zarr")
    with claim_store(copy) as store:
        cube = store.cube("monte-carlo")
        task = {name: values[0, 0] for name, values in cube.read(fields=[*cube.blank]).items()}
        cube.write({0: Result(task | {"outcome": [Outcome.LOST] * 8})})
    store = run(portal.study, copy)
    data = store.read("stripes")
    assert data["lost"].values.tolist() == [8, 8, 0, 0, 0, 0]
    assert data["probability"].loc["monte-carlo"][1, 0] == pytest.approx(1 / 60, abs=1e-3)
    assert "lost in 8 analyses" in warned(store)


def test_an_own_model_fails_is_repaired_and_meets_the_closed_form(
    tmp_path, write, run, two_workers
):
    tables = (
        'variables.height = { distribution = "lognormal", median = 5, log_std = 0.3 }\n[stripes]\n'
        "intensities = [0.8, 1.2]\ndrift_limits = [0.02]\n"
        'methods = ["monte-carlo", "adaptive"]'
    )
    model, lowest_fifth = tmp_path / "model.py", stats.lognorm.ppf(0.2, 0.3, scale=5)
    model.write_text(OSCILLATOR.format(lowest=lowest_fifth))
    broken = run(write(tmp_path, tables, frame="model.py:build"))
    data = broken.read("stripes")
    assert data["missing"].loc["monte-carlo"] == 4 * 3 * 2 and not data["collapses"].any()
    without = write(tmp_path, tables.replace('"monte-carlo", ', ""), frame="model.py:build")
    with pytest.raises(InputError, match="unfinished Monte Carlo"):
        run(without, shutil.copytree(broken.location, tmp_path / "copy.zarr"))

    model.write_text(OSCILLATOR.format(lowest=0))
    repair = Repair(model=f"{model}:build")
    mended = retry_store(broken.location, Where(client=two_workers), amend=repair)
    assert mended.read("monte-carlo")["attempts"].sum() == 3 * (20 + 4)
    data = mended.read("stripes")
    assert not data["missing"].any()
    for curve in data["probability"][:, 0].values:
        assert curve == pytest.approx(stats.lognorm.cdf([0.8, 1.2], 0.3), abs=0.04)


def test_a_dry_run_counts_the_analyses(tmp_path, write):
    tables = LISTED + 'methods = ["monte-carlo", "multiple-stripe", "adaptive", "cornell"]'
    cost = estimate(read_study(write(tmp_path, tables)).plan())
    assert (cost.tasks, cost.analyses) == (3 * (20 + 30 + 31), 3 * (100 + 30 + 31))
    assert cost.core_seconds > 0


@pytest.mark.parametrize("name", ["steel4", "steel9", "steel12"])
def test_a_built_in_study_is_the_papers_72000_analyses(name):
    with pytest.warns(InputWarning, match="extrapolated"):
        plan = read_study(name).plan()
    assert plan.study["sampling"]["samples"] == 300
    assert len(plan.study["stripes"]["intensities"]) == 16
    pga = {record.name: record.pga for record in sidesway.read_records("farfield")}
    assert len(plan.inputs["records"]) == 15
    for record in plan.inputs["records"]:
        assert pga[record] == max(pga[record[:-1] + component] for component in "ab")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("drift_limits = [1.5, 2.7]", "0.015 for 1.5%"),
        ("drift_limits = [0.03, 0.02]", "must rise"),
        ('damage_states = ["a", "b"]', "4 different names"),
        ("intensities = [0.5]", "2 to 200 different values"),
        ("intensities = 1", "2 to 200"),
        ("intensities = [98, 490]", "Give Sa in g"),
        ("intensities = [0, 1]", "intensities, item 1: should be greater than 0"),
        ('methods = ["cornel"]', "methods, item 1"),
        ("stripes = 16", "unknown key"),
    ],
)
def test_bad_settings(tmp_path, write, line, message):
    with pytest.raises(InputError, match=f"study.toml: stripes.*{message}"):
        read_study(write(tmp_path, f"[stripes]\n{line}")).plan()
