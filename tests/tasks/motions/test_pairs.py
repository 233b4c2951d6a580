"""Pairs of components: finding them, joining them, and their spectra."""

import numpy as np
import pytest

from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.dataset import fingerprint, from_dataset, to_dataset
from sidesway.tasks.motions.pairs import find_pairs, joined
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import pair_spectrum, spectrum
from sidesway.tasks.motions.suite import RecordFiles, read_pairs, read_suite


def named(names):
    return [Record(name, 0.01, [0.0, 0.1]) for name in names.split()]


@pytest.mark.parametrize(
    "names",
    [
        "farfield:12a farfield:12b",
        "RSN763_LOMAP_GIL067.AT2 RSN763_LOMAP_GIL337.AT2",
        "kobe/NIS000.AT2 kobe/NIS090.AT2",
        "AOM0011801241951.EW AOM0011801241951.NS",
        "NGNH311106302345.NS2 NGNH311106302345.EW2",
        "HI.ARS1..HNE.D.20190728.ASC HI.ARS1..HNN.D.20190728.ASC",
        "5522-1.V1:L1 5522-1.V1:T3",
        "gm12_x.txt gm12_y.txt",
        "TCU065-E.AT2 TCU065-N.AT2",
    ],
)
def test_a_pair_is_found_among_others(names):
    first, second = named(names)
    assert find_pairs([first, *named("RSN76_A_B090.AT2 farfield:1a"), second]) == ([(0, 3)], [1, 2])


@pytest.mark.parametrize(
    "names",
    [
        "gm001.txt gm002.txt",
        "gm001.txt gm050.txt gm091.txt",
        "a/NIS000.AT2 b/NIS090.AT2",
        "tower.V2:1 tower.V2:2 tower.V2:3",
        "NGNH31.NS1 NGNH31.EW2",
        "gm1_x.txt gm2_y.txt",
    ],
)
def test_no_pair_is_guessed(names):
    assert find_pairs(named(names))[0] == []


def test_the_far_field_set_is_22_pairs_that_a_store_gives_back():
    pairs = read_pairs(["farfield"], both_orientations=True)
    assert [len(pairs), pairs[0].name] == [44, "farfield:1a + farfield:1b"]
    np.testing.assert_array_equal(pairs[22].across, pairs[0].acceleration)
    again = from_dataset(to_dataset(pairs[:3], 1.0, "geomean"))
    assert list(map(fingerprint, again)) == list(map(fingerprint, pairs[:3]))
    assert fingerprint(pairs[0]) != fingerprint(read("farfield:1a")[0])


def test_what_is_no_pair_is_refused():
    entry = RecordFiles(path="farfield:2b", across="farfield:1a")
    assert read_pairs([entry])[0].name == "farfield:2b + farfield:1a"
    with pytest.raises(InputError, match=r"found for farfield:2a\. List each pair"):
        read_pairs(["farfield:1", "farfield:2a"])
    with pytest.raises(InputError, match="Set components"):
        read_suite([entry])
    with pytest.raises(InputError, match=r"steps of 0\.01 and 0\.02"):
        joined(Record("a", 0.01, [0, 1]), Record("b", 0.02, [0, 1]))


def test_the_spectra_of_a_pair():
    first, second = read("farfield:1")
    pair, periods = joined(first, second), [0.0, 0.3, 1.0]
    expected = np.sqrt(spectrum(first, periods) * spectrum(second, periods))
    assert pair_spectrum(pair, periods) == pytest.approx(expected)
    turned = [
        spectrum(Record("", pair.dt, pair.acceleration * cos + pair.across * sin), periods)
        for cos, sin in np.exp(1j * np.radians(np.arange(180))).view(float).reshape(-1, 2)
    ]
    assert pair_spectrum(pair, periods, "rotd50") == pytest.approx(np.median(turned, axis=0))
