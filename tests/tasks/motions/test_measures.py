from dataclasses import replace

import numpy as np
import pytest

from sidesway.tasks.motions.measures import MEASURES, measure
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import spectrum


@pytest.fixture(scope="module")
def record():
    return read("farfield:1a")[0]


def test_values_from_a_separate_implementation(record):
    expected = {"pgv": 58.93, "arias": 3.072, "cav": 14.27, "d5_75": 6.08, "d5_95": 9.22}
    assert {name: measure(record, name) for name in expected} == pytest.approx(expected, rel=1e-3)
    found = [measure(record, "fiv3", period) for period in (0.5, 1, 1.5, 2)]
    assert found == pytest.approx([123.3, 127.6, 102.7, 115.6], abs=0.05)


def test_sa_ratio_is_that_of_periods_a_hundredth_of_a_second_apart(record):
    average = np.exp(np.log(spectrum(record, np.arange(0.16, 2.405, 0.01))).mean())
    expected = spectrum(record, 0.8)[0] / average
    assert measure(record, "sa_ratio", 0.8) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", MEASURES)
def test_each_scales_as_it_says_and_a_pair_takes_the_geometric_mean(record, name):
    alone, power = measure(record, name, 1), MEASURES[name].power
    scaled = replace(record, acceleration=-3 * record.acceleration)
    pair = replace(record, across=4 * record.acceleration)
    assert measure(scaled, name, 1) == pytest.approx(3**power * alone)
    assert measure(pair, name, 1) == pytest.approx(2**power * alone)


@pytest.mark.filterwarnings("error")
def test_no_motion_has_no_duration_or_shape():
    found = {name: measure(Record("still", 0.01, np.zeros(9)), name, 1) for name in MEASURES}
    assert [name for name, value in found.items() if value != 0] == ["d5_75", "d5_95", "sa_ratio"]


def test_fiv3_of_a_sine_is_three_of_its_filtered_half_cycles():
    time = np.arange(6000) * 0.01
    sine = Record("sine", 0.01, np.sin(np.pi * time) * np.sin(np.pi * time / 60) ** 0.5)
    half_cycle = 980.665 * 2 / np.pi / np.sqrt(1 + 0.5**4)
    assert measure(sine, "fiv3", 1 / 0.7) == pytest.approx(3 * half_cycle, rel=0.005)
