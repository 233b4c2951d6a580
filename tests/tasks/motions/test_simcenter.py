import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.motions.file import read_file

DATA = [0.0, 0.1, -0.3, 0.2]


def event(kind="UniformAcceleration"):
    series = [
        {"name": "x", "type": "Value", "factor": 2, "dT": 0.01, "data": DATA},
        {"name": "z", "type": "Value", "data": DATA},
    ]
    pattern = [
        {"type": "UniformAcceleration", "timeSeries": "x", "dof": 1},
        {"type": kind, "timeSeries": "z", "dof": 3},
    ]
    return {"Events": [{"type": "Seismic", "dT": 0.02, "timeSeries": series, "pattern": pattern}]}


def read(content, unit="g"):
    text = content if isinstance(content, str) else json.dumps(content, indent=1)
    return [
        (r.name, r.dt, r.pga, r.vertical) for r in read_file(text.encode(), "e", "e", None, unit)
    ]


def test_each_series_has_its_own_step_factor_and_direction():
    assert read(event()) == [("e:x", 0.01, 0.6, False), ("e:z", 0.02, 0.3, True)]


def test_remarks_around_the_json_change_nothing():
    assert read(f"```json\n// Mine\n{json.dumps(event())}\n```") == read(event())


def test_the_older_files_have_a_key_for_each_direction():
    assert read({"dT": 0.02, "accel_data": DATA}) == [("e", 0.02, 0.3, False)]
    assert [row[3] for row in read({"dT": 0.02, "data_x": DATA, "data_z": DATA})] == [False, True]


def test_a_velocity_is_passed_over_aloud():
    with pytest.warns(InputWarning, match="z .*UniformVelocity"):
        assert len(read(event("UniformVelocity"))) == 1


@pytest.mark.parametrize(
    ("content", "unit", "cause"),
    [
        (event(), None, "--units"),
        (json.dumps(event())[:-20], "g", "line 1, column .* truncated"),
        (json.dumps(event()).replace("-0.3", "null"), "g", r"timeSeries\.0\.data\.2"),
        ({"Events": [{"fileName": "a.AT2"}]}, "g", "not a SimCenter event"),
    ],
)
def test_refusals(content, unit, cause):
    with pytest.raises(InputError, match=cause):
        read(content, unit)


@pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")
@given(st.integers(0, 400), st.integers(0, 12), st.text('019.,-e"[]{}:', max_size=4))
def test_a_damaged_event_gives_records_or_our_error(start, cut, insert):
    text = json.dumps(event())
    with suppress(InputError):
        assert all(row[2] > 0 for row in read(text[:start] + insert + text[start + cut :]))
