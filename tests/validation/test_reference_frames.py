"""Both engines against drifts from a separate OpenSeesPy model."""

import csv
from bisect import bisect_left
from dataclasses import replace
from pathlib import Path

import pytest

import sidesway
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame

FOLDER = Path(__file__).with_name("reference")
ROWS = [
    pytest.param(path.with_suffix(".toml"), row, id=f"{path.stem}-{row['record']}-{row['scale']}")
    for path in sorted(FOLDER.glob("*.csv"))
    for row in csv.DictReader(path.read_text().splitlines())
]


def check(row, outcome, max_drift):
    if float(row["max_drift"]) > 0.1:
        assert outcome == "collapse"
    else:
        assert outcome == "stable"
        assert max_drift == pytest.approx(float(row["max_drift"]), rel=0.002)


@pytest.mark.parametrize("engine", ["fast", pytest.param("opensees", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("frame", "row"), ROWS)
def test_every_row(frame, row, engine):
    result = sidesway.analyze(
        frame, row["record"], scale=float(row["scale"]), dt=float(row["dt"]), engine=engine
    )
    assert result.periods[0] == pytest.approx(float(row["t1"]), rel=0.005)
    assert result.sa == pytest.approx(float(row["sa"]), rel=0.01)
    check(row, result.outcome, result.max_drift)


def test_the_shortest_row_in_opensees():
    test_every_row(*ROWS[-1].values, "opensees")


@pytest.mark.parametrize(("frame", "row"), ROWS)
def test_every_row_in_opensees_until_its_peak_has_passed(frame, row, peaks_only):
    model, (record,) = build_model(read_frame(frame)), sidesway.read_records(row["record"])
    fast, opensees = FastEngine(model), OpenSeesEngine(model)

    def respond(engine, points):
        part = replace(record, acceleration=record.acceleration[:points])
        return engine.respond(part, float(row["scale"]), dt=float(row["dt"]))

    # The fast engine only says where to stop.
    ends = range(50, record.npts + 50, 50)
    peak = respond(fast, record.npts).max_drift
    end = ends[bisect_left(ends, peak, key=lambda points: respond(fast, points).max_drift)]
    response = respond(opensees, end + 25)
    assert opensees.periods()[0] == pytest.approx(float(row["t1"]), rel=0.005)
    check(row, response.outcome.name.lower(), response.max_drift)
