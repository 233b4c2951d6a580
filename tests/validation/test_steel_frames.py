"""The built-in steel frames: the paper's periods, and the fast engine against OpenSeesPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import sidesway
from sidesway.storage.progress import read_progress
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study
from sidesway.workflows.study.structure import read_structure

pytestmark = pytest.mark.filterwarnings("ignore:The hinge equations are extrapolated")

STEP = 0.02
PERIODS = {"steel4": 1.3, "steel9": 1.7, "steel12": 2.3}
TALL, SLOW = ("steel9", "steel12"), pytest.mark.slow


def strong_part(name):
    """2.5 s around the peak, at 0.02 s a step: OpenSeesPy is slow on these frames."""
    record = sidesway.read_records(name)[0]
    start = max(int(np.abs(record.acceleration).argmax() - 1 / record.dt), 0)
    return replace(record, dt=STEP, acceleration=record.acceleration[start::2][:125])


@pytest.mark.parametrize(("frame", "period"), PERIODS.items())
def test_the_first_period_is_the_papers(frame, period):
    assert read_structure(frame).engine().periods()[0] == pytest.approx(period, rel=0.005)


@pytest.mark.parametrize(
    ("frame", "record", "fy", "drift"),
    [
        ("steel4", "farfield:2b", 240, 0.002),
        ("steel4", "farfield:17a", 200, 0.02),
        ("steel4", "farfield:1b", 240, 0.05),
        *(pytest.param(frame, "farfield:2b", 240, 0.002, marks=SLOW) for frame in TALL),
        *(pytest.param(frame, "farfield:1b", 240, 0.05, marks=SLOW) for frame in TALL),
    ],
)
def test_the_engines_agree_from_elastic_to_five_percent_drift(frame, record, fy, drift, peaks_only):
    model = build_model(read_frame(frame), {"fy": fy})
    fast, reference = FastEngine(model), OpenSeesEngine(model)
    motion = strong_part(record)
    scale = brentq(
        lambda s: fast.respond(motion, s, dt=STEP).max_drift - drift, 0.01, 20, rtol=1e-3
    )
    expected = reference.respond(motion, scale, dt=STEP)
    assert expected.outcome == Outcome.STABLE
    assert expected.max_drift == pytest.approx(drift, rel=0.03)
    assert fast.respond(motion, scale, dt=STEP).max_drift == pytest.approx(
        expected.max_drift, rel=0.02
    )


@pytest.mark.parametrize("frame", ["steel4", *(pytest.param(f, marks=SLOW) for f in TALL)])
def test_a_steel_frame_runs_in_ida_and_stronger_steel_carries_more(
    frame, tmp_path, write_study, two_workers
):
    tables = (
        'variables.fy = { distribution = "uniform", lower = 120, upper = 400 }\n'
        "[ida]\nruns = 8\n[surrogates]\nmodels = []\n[audit]\ncount = 0"
    )
    study = write_study(tmp_path, frame=frame, samples=2, tables=tables)
    store = run_plan(read_study(study).plan(), tmp_path / "ida.zarr", Where(client=two_workers))
    assert read_progress(store).complete
    fy, capacity = store.read("samples")["value"][1:, 0], store.read("ida")["collapse_sa"][1:]
    weak, strong = capacity.mean("record").to_numpy()[fy.to_numpy().argsort()]
    assert 0 < weak < strong
