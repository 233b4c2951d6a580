import shutil
from functools import partial
from pathlib import Path

import pytest

import sidesway
from sidesway.storage.result import Result
from sidesway.storage.store import claim_store, open_store
from sidesway.tasks.engines.agreement import Agreement, Replay
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.engines.opensees import library
from sidesway.workflows.study.audit import _draw

pytestmark = pytest.mark.usefixtures("unrendered")


@pytest.fixture(scope="module")
def write(write_study):
    return partial(write_study, frame="portal.toml")


@pytest.fixture(scope="module")
def audited(tmp_path_factory, write, two_workers):
    study = write(tmp_path_factory.mktemp("audit"), samples=2, tables="[audit]\ncount = 5")
    return sidesway.run(study, client=two_workers)


@pytest.fixture
def store(audited, tmp_path):
    return shutil.copytree(audited.attrs["store"], tmp_path / "study.zarr")


def test_a_study_ends_with_an_audit_that_its_report_shows(audited):
    agreement = Agreement.from_dataset(audited["audit"].to_dataset())
    assert agreement.count == 5
    assert agreement.error_at(100) < 1e-3
    assert any(replay.sample for replay in agreement.replays)
    assert "replayed in OpenSeesPy: 5" in Path(audited.attrs["report"]).read_text()


def test_verify_passes_a_sound_store(store, command):
    code, result, _ = command("verify", str(store), "--count", "4", "--json")
    assert (code, result["count"]) == (0, 4)
    assert result["median_error"] <= result["max_error"] < 1e-3


def test_even_one_replay_compares_a_drift(audited):
    store = open_store(audited.attrs["store"])
    drawn = [next(_draw(store, 1, seed)).stored for seed in range(20)]
    assert all(run.outcome == Outcome.STABLE and run.max_drift < 0.05 for run in drawn)
    assert len({(run.sample, run.record, run.sa) for run in drawn}) > 10


def test_wrong_drifts_are_found_by_verify_and_by_the_audit(store, command, two_workers):
    with claim_store(store) as claimed:
        cube = claimed.cube("ida")
        curves = cube.read().stack(task=["sample", "record"])
        curves["max_drift"].data *= 1.1
        rows = (curves.isel(task=task) for task in range(curves.sizes["task"]))
        fields = cube.layout.fields
        cube.write({n: Result({f: row[f].values for f in fields}) for n, row in enumerate(rows)})
    code, result, said = command("verify", str(store), "--count", "6", "--json")
    assert (code, result["agrees"]) == (1, False)
    assert result["median_error"] == pytest.approx(0.1, abs=0.002)
    assert "differ from OpenSeesPy" in said
    with pytest.warns(UserWarning, match="differ from OpenSeesPy"):
        sidesway.retry(store, client=two_workers)


def test_a_stripes_study_is_audited_too(tmp_path, write, two_workers):
    tables = '[stripes]\nmethods = ["monte-carlo", "cornell"]\nintensities = [0.2, 0.5]'
    study = write(tmp_path, study='workflow = "stripes"', tables=tables + "\n[audit]\ncount = 3")
    agreement = Agreement.from_dataset(
        sidesway.run(study, client=two_workers)["audit"].to_dataset()
    )
    assert agreement.count == 3
    assert agreement.error_at(100) < 1e-3


def test_without_openseespy_it_is_skipped_with_a_notice(tmp_path, write, two_workers, monkeypatch):
    monkeypatch.setattr(library, "available", lambda: False)
    results = sidesway.run(write(tmp_path, samples=0, tables="[audit]"), client=two_workers)
    assert results["audit"].sizes["analysis"] == 0
    assert "OpenSeesPy is not installed" in Path(results.attrs["report"]).read_text()


def test_what_counts_as_disagreement():
    def agreement(drift, outcome, other_drift, other_outcome):
        return Agreement([Replay("ida", 0, "a", 1.0, drift, outcome, other_drift, other_outcome)])

    stable, collapse, lost = Outcome
    assert agreement(0.03, stable, 0.101, collapse).fault
    near_collapse = agreement(0.09, stable, 0.101, collapse)
    assert not near_collapse.fault
    assert "near collapse" in near_collapse.notices[0]
    assert not agreement(0.11, collapse, 0.101, collapse).notices
    assert agreement(0.03, stable, 0.01, lost).count == 0
