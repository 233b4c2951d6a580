import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import spectrum

BETWEEN_LOOKS = 3e-4


@given(period=st.floats(0.02, 5), damping=st.floats(0, 0.5))
def test_a_step_overshoots_as_the_closed_form_says(period, damping):
    peak = 1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    found = spectrum(Record("step", 0.02, np.ones(200)), period, damping)
    assert found == pytest.approx(peak, rel=BETWEEN_LOOKS)


@pytest.mark.parametrize("period", [0.07, 0.3, 0.8, 2.0])
def test_a_step_with_a_rise_time(period):
    rise = 0.5
    record = Record("ramp", 0.1, np.minimum(0.1 * np.arange(60) / rise, 1))
    peak = 1 + abs(np.sinc(rise / period))
    assert spectrum(record, period, 0) == pytest.approx(peak, rel=BETWEEN_LOOKS)


def test_resonance_reaches_the_steady_state():
    record = Record("sine", 0.002, np.sin(2 * np.pi * 0.002 * np.arange(20_000)))
    assert spectrum(record, 1.0) == pytest.approx(1 / (2 * 0.05), rel=1e-4)


def test_against_a_state_space_solution(motions):
    record, time = Record("a", 0.02, motions[0]), np.linspace(0, 2.98, 2981)
    ground = np.interp(time, 0.02 * np.arange(150), motions[0])
    for period in (0.1, 1.0, 10.0):
        omega = 2 * np.pi / period
        response = signal.lsim(([omega**2], [1, 0.1 * omega, omega**2]), ground, time)[1]
        assert spectrum(record, period) == pytest.approx(np.abs(response).max(), rel=1e-3)
    assert spectrum(record, 0) == pytest.approx(0.4)


@pytest.mark.parametrize(("period", "damping"), [(-1, 0.05), (np.nan, 0.05), (1, 5)])
def test_bad_arguments(motions, period, damping):
    with pytest.raises(InputError):
        spectrum(Record("a", 0.02, motions[0]), period, damping)


def test_a_record_may_be_made_from_a_list():
    assert Record("a", 0.02, [0, -2, 1]).pga == 2


@pytest.mark.parametrize(
    ("dt", "values"),
    [(0, [0, 1]), (np.nan, [0, 1]), (0.02, [0, np.nan]), (0.02, [[0, 1]]), (1, [])],
)
def test_an_impossible_record_is_refused(dt, values):
    with pytest.raises(InputError, match="mine: "):
        Record("mine", dt, values)
