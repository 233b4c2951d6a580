"""The pictures that are drawn with no store."""

from pathlib import Path

import numpy as np
import pytest

import sidesway

SCRIPT = Path(__file__).parents[2] / "examples" / "scripts" / "shear_building.py"


def test_analyze_draws_the_hinge_that_is_chosen(command, tmp_path):
    arguments = "analyze", "rc4", "--record", "farfield:1a", "--sa", 2, "--json", "--plot"
    code, result, _ = command(*arguments, tmp_path / "a.svg", "--hinge", "beam-2-3-right")
    assert code == 0 and max(result["story_drifts"]) == result["max_drift"]
    assert "Hinge beam-2-3-right" in (tmp_path / "a.svg").read_text()
    code, _, said = command(*arguments, tmp_path / "b.svg", "--hinge", "beam-2-3-rihgt")
    assert code == 2 and "Did you mean 'beam-2-3-right'" in said
    code, _, said = command(*arguments, tmp_path / "b.docx")
    assert code == 2 and ".png, .svg or .pdf" in said


@pytest.mark.parametrize("engine", ["fast", "opensees"])
def test_a_story_spring_deforms_by_its_drift(engine):
    record = sidesway.Record("waves", 0.01, 0.4 * np.sin(np.arange(200) * 0.08))
    result = sidesway.analyze(SCRIPT, record, scale=1, history=True, engine=engine)
    history = result.history
    assert history.hinges == result.sketch.hinges == ["1", "2", "3", "4"]
    assert history.deformations == pytest.approx(3.2 * history.drifts[:, 0], abs=1e-7)
    assert np.abs(history.drifts).max() == pytest.approx(result.max_drift, 1e-3)
    assert 3200 < np.abs(history.forces[:, 0]).max() <= 1.15 * 3200
    assert (np.diff(np.abs(result.sketch.mode[result.sketch.floors, 0])) > 0).all()


def test_a_dry_run_draws_the_model(command, write_study, tmp_path):
    study = write_study(tmp_path, samples=0)
    assert command("run", study, "--plot", tmp_path / "model.svg")[0] == 2
    assert command("run", study, "--dry-run", "--plot", tmp_path / "model.svg")[0] == 0
    assert "First mode, 0.804 s" in (tmp_path / "model.svg").read_text()
    assert not study.with_suffix(".zarr").exists()
