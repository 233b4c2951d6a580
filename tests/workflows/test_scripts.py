"""Scripts wherever a frame goes, from the command line."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import sidesway
from sidesway.tasks.engines.opensees.program import find_program
from sidesway.workflows.study.file import read_study

pytestmark = pytest.mark.usefixtures("unrendered")

EXAMPLES = Path(__file__).parents[2] / "examples" / "scripts"
FY = '[sampling.variables]\nFy = { distribution = "lognormal", mean = 55, std = 4 }\n'
CLOUGH = """
model basic -ndm 2 -ndf 3
node 1 0 0; node 2 0 0; node 3 0 150
fix 1 1 1 1; equalDOF 1 2 1 2; mass 3 0.5 0 0
uniaxialMaterial Clough 1 4e6 6000 -6000 0.005 0.01 -0.01 0.05 -0.05 900 0 0 900 1 1 1 1
geomTransf LinearWithPDelta 1
element zeroLength 1 1 2 -mat 1 -dir 6
element elasticBeamColumn 2 2 3 900 4000 30000 1
rayleigh 0.5 0 0 0
"""


@pytest.fixture
def folder(tmp_path, write_study):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    write_study(tmp_path)
    return tmp_path


def analyze(command, folder, name, *more):
    record = "--record", folder / "a.txt", "--units", "g", "--sa", 1.5
    return command("analyze", folder / name, *record, "--json", *more)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("name", "floors"), [("frame.tcl", "[1, 11, 21, 31]"), ("shear_building.py", "[0, 1, 2, 3, 4]")]
)
def test_one_analysis_in_both_engines(command, folder, name, floors):
    code, fast, said = analyze(command, folder, name)
    slow = analyze(command, folder, name, "--engine", "opensees")[1]
    assert (code, fast["engine"], slow["engine"]) == (0, "fast", "opensees")
    assert floors in said and "Warning" not in said
    assert (
        fast["max_drift"] == pytest.approx(slow["max_drift"], rel=1e-3) and fast["max_drift"] > 0.01
    )
    ends = ",".join(floors[1:-1].split(", ")[::3])
    gravity = 386.1 if name == "frame.tcl" else 9.81
    other = analyze(command, folder, name, "--floor-nodes", ends, "--gravity", gravity)
    assert other[1]["max_drift"] < fast["max_drift"]


def test_what_cannot_be_compiled_is_named_and_runs_in_opensees(command, folder):
    section = "section Elastic $tag 29000.0 1000.0 1.0; element trussSection"
    edit(folder / "frame.tcl", "element truss", section)
    edit(folder / "frame.tcl", "$tag 1000.0 1", "$tag $tag")
    code, result, said = analyze(command, folder, "frame.tcl")
    line = next(
        n
        for n, text in enumerate((folder / "frame.tcl").read_text().splitlines(), 1)
        if "trussSection" in text
    )
    assert (code, result["engine"]) == (0, "opensees")
    assert f"frame.tcl, line {line}: the fast engine cannot take element trussSection" in said
    code, _, said = analyze(command, folder, "frame.tcl", "--engine", "fast")
    assert code == 2 and "trussSection" in said


def test_a_failed_self_check_runs_in_opensees(command, folder):
    """So soft a penalty lets the ties stretch, and the fast engine holds them exactly."""
    edit(folder / "frame.tcl", "constraints Plain", "constraints Penalty 1e12 3e3")
    code, result, said = analyze(command, folder, "frame.tcl")
    assert (code, result["engine"]) == (0, "opensees") and "self-check failed" in said


def test_a_study_with_factors_and_a_variable(command, folder, write_study, two_workers):
    tables = f"hinge_factors = true\n{FY}[audit]\ncount = 4"
    study = write_study(folder, frame="frame.tcl", tables=tables)
    assert command("run", study, "--dry-run", "--json")[1]["engine"] == "fast"
    results = sidesway.run(study, client=two_workers)
    assert len(results["samples"]["variable"]) == 13
    assert len(np.unique(results["models"]["period"])) == 4
    assert np.isfinite(results["ida"]["collapse_sa"]).all() and results["pushover"][
        "weight"
    ] == pytest.approx(2100)
    page = " ".join((folder / "study-report.html").read_text().split())
    assert "12 of beams, 18 of columns" in page and "replayed in OpenSeesPy: 4" in page
    code, checked, _ = command("verify", folder / "study.zarr", "--count", 2, "--json")
    assert code == 0 and checked["agrees"]


def test_a_store_keeps_the_engine_that_it_began_with(folder, write_study, two_workers):
    study = write_study(folder, frame="shear_building.py", samples=0)
    slow = sidesway.run(study, store=folder / "slow.zarr", engine="opensees", client=two_workers)
    resumed = sidesway.run(study, store=folder / "slow.zarr", client=two_workers)
    fast = sidesway.run(study, client=two_workers)
    engines = [results.attrs["inputs"]["structure"]["engine"] for results in (resumed, fast)]
    assert engines == ["opensees", "fast"]
    assert fast["ida"]["collapse_sa"].values == pytest.approx(slow["ida"]["collapse_sa"].values)


def test_stripes(folder, write_study, two_workers):
    stripes = 'intensities = [0.2, 1.0, 4.0]\nmethods = ["monte-carlo"]'
    tables = f"{FY}[stripes]\n{stripes}\n[audit]\ncount = 2"
    study = write_study(folder, frame="frame.tcl", study='workflow = "stripes"', tables=tables)
    results = sidesway.run(study, client=two_workers)
    drifts = results["monte-carlo"]["max_drift"].values
    assert (np.diff(drifts, axis=-1) > 0).all() and len(np.unique(drifts[:, 0, 1])) == 3
    assert results["audit"]["reference_drift"][0] == pytest.approx(
        float(results["audit"]["max_drift"][0]), rel=1e-3
    )


def test_reliability(command, folder, two_workers, monkeypatch):
    """With the model fixed, the drift passes its own value at 0.1 g when Sa passes 0.1 g."""
    monkeypatch.chdir(folder)
    record = sidesway.read_records(folder / "a.txt", units="g")[0]
    limit = sidesway.analyze(folder / "frame.tcl", record, sa=0.1).max_drift
    (folder / "problem.toml").write_text(
        '[problem]\nframe = "frame.tcl"\nrecord = { path = "a.txt", units = "g" }\n'
        'method = "form"\n'
        f'limit_state = "{limit} - max_drift"\n[model]\nfloor_nodes = [1, 11, 21, 31]\n'
        '[variables]\nsa = { distribution = "normal", mean = 0.06, std = 0.02 }\n'
    )
    where = "--scheduler", two_workers.scheduler.address
    code, result, _ = command("reliability", folder / "problem.toml", *where, "--json")
    assert code == 0 and result["beta"] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    ("frame", "tables", "named"),
    [
        ("shear_building.py", "hinge_factors = true", "hinge_factors would change nothing"),
        ("frame.tcl", FY.replace("Fy", "fy"), "'fy' changes nothing"),
        ("rc4", "[model]\ngravity = 9.81", "gravity is for a script"),
    ],
)
def test_what_would_do_nothing_is_refused(command, folder, write_study, frame, tables, named):
    code, _, said = command("run", write_study(folder, frame=frame, tables=tables), "--dry-run")
    assert code == 2 and named in said


@pytest.mark.parametrize("installed", [True, False])
def test_clough_is_audited_by_the_tcl_program(
    command, folder, write_study, two_workers, monkeypatch, installed
):
    if installed and not find_program():
        pytest.skip("needs the Tcl program of OpenSees")
    if not installed:
        tclsh = Path(shutil.which("tclsh") or "/usr/bin/tclsh").parent
        monkeypatch.delenv("SIDESWAY_OPENSEES", raising=False)
        monkeypatch.setenv("PATH", str(tclsh))
    (folder / "column.tcl").write_text(CLOUGH)
    study = write_study(
        folder, frame="column.tcl", samples=1, tables="hinge_factors = true\n[audit]\ncount = 3"
    )
    # Only a new worker would be without the program too.
    where = ("--scheduler", two_workers.scheduler.address) if installed else ("--workers", 1)
    code, _, said = command("run", study, *where)
    audit = sidesway.open(folder / "study.zarr")["audit"]
    assert code == 0 and ("Clough hinges were not checked" in said) != installed
    assert (
        audit.sizes["analysis"] == 3 * installed
        and ("not audited" in audit.attrs["skipped"]) != installed
    )


def test_a_script_stands_for_a_study_of_itself(command, folder):
    code, out, _ = command("run", folder / "frame.tcl", "--samples", 3, "--dry-run", "--json")
    assert code == 0 and out["total"] == 4 * 44
    assert Path(out["store"]) == folder / "frame-3-samples.zarr"
    assert read_study(folder / "frame.tcl").plan().datasets["samples"].sizes["sample"] == 1
    code, _, errors = command("run", folder / "missing.tcl")
    assert code == 2 and "no such file" in errors
